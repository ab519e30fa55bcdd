#include "bandpress/core/text.h"

#include <gtest/gtest.h>

#include "core/amounts.h"

namespace bandpress {
namespace {

TEST(Printable, ReplacesEveryControlAndEveryByteThatIsNotUtf8) {
  EXPECT_EQ(printable("a\x1b[31m\a\r\n\t\x7f"), "a?[31m?????");
  EXPECT_EQ(printable("\xC2\x9B|\x9B|M\xFCller"), "?|?|M?ller");
  EXPECT_EQ(printable("\xC0\x9B \xED\xA0\x80 \xF4\x90\x80\x80 \xEF\xBF\xBF \xE2\x82"), "?? ??? ???? ? ??");
  EXPECT_EQ(printableLines("a\r\nb"), "a?\nb");
}

TEST(Printable, KeepsTheLettersOfAnyLanguage) {
  const std::string text = "M\u00FCller \u011B \u97F3\u697D \U0001F3B5";
  EXPECT_EQ(printable(text), text);
}

struct Typed {
  const char* text;
  Unit unit;
  double value = 0.0;
};

TEST(Amounts, AreConvertedToTheWantedUnit) {
  for (const Typed& typed : std::initializer_list<Typed>{{"+3", Unit::Db, 3.0},
                                                         {".5", Unit::Ms, 0.5},
                                                         {"2,5", Unit::None, 2.5},
                                                         {"0,125", Unit::Ms, 0.125},
                                                         {"1e3", Unit::Hz, 1000.0},
                                                         {"\u221216 LUFS", Unit::Lufs, -16.0},
                                                         {"0.25s", Unit::Ms, 250.0},
                                                         {"500us", Unit::Ms, 0.5},
                                                         {"10ms", Unit::Second, 0.01},
                                                         {"2 min", Unit::Second, 120.0},
                                                         {"1:30.5", Unit::Second, 90.5},
                                                         {"1:00:01", Unit::Second, 3601.0},
                                                         {"44.1kHz", Unit::Hz, 44100.0},
                                                         {"192k", Unit::Kbps, 192.0},
                                                         {"2.5 : 1", Unit::Ratio, 2.5},
                                                         {"35%", Unit::Share, 0.35},
                                                         {"65 dB SPL", Unit::DbSpl, 65.0}})
    EXPECT_EQ(parseAmount(typed.text, typed.unit), typed.value) << typed.text;
}

TEST(Amounts, AreRefusedWhereTheUnitDoesNotFitOrTheMeaningIsInDoubt) {
  for (const Typed& typed : std::initializer_list<Typed>{{"10dB", Unit::Ms},
                                                         {"10ms", Unit::Hz},
                                                         {"-16LUFS", Unit::Dbfs},
                                                         {"-3dB", Unit::Lufs},
                                                         {"1:2", Unit::Ratio},
                                                         {"3:1", Unit::Db},
                                                         {"1,500", Unit::Hz},
                                                         {"+-3", Unit::Db},
                                                         {"1:75", Unit::Second},
                                                         {"-1:30", Unit::Second},
                                                         {"ms", Unit::Ms},
                                                         {"", Unit::None},
                                                         {"nan", Unit::None},
                                                         {"1e308k", Unit::Hz},
                                                         {"2k", Unit::None},
                                                         {"1 0", Unit::Db}})
    EXPECT_EQ(parseAmount(typed.text, typed.unit), std::nullopt) << typed.text;
}

TEST(Amounts, ComeInLists) {
  for (const char* text : {"100,1000,5000", "100, 1k, 5 kHz", "[100 Hz 1000 5000]", "100;1000;5000"})
    EXPECT_EQ(parseAmounts(text, Unit::Hz), (std::vector{100.0, 1000.0, 5000.0})) << text;
  for (const char* text : {"2,500", "1,5 kHz", "100,,200", "100ms,200", ""})
    EXPECT_EQ(parseAmounts(text, Unit::Hz), std::nullopt) << text;
}

}  // namespace
}  // namespace bandpress
