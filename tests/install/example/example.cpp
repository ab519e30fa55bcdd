// What a program can do with the library. The first argument chooses.
#include <bandpress/bandpress.h>

#include <iostream>
#include <nlohmann/json.hpp>

using namespace bandpress;

namespace {

void show(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) std::cerr << warning << "\n";
}

Preset compressor() { return parsePreset(R"({"dynamics": {"threshold_db": -20, "ratio": 4}})", "example"); }

void onVectors() {
  Channels audio{std::vector<float>(48000, 1.0F)};
  audio[0][0] = NAN;
  Warnings warnings;
  const Channels result = process(compressor().settings, audio, Hertz{48000.0}, warnings);
  show(warnings.list());
  std::cout << toDecibels(result.front().back()).value << "\n";  // 20 dB over at ratio 4: -15
}

void onAFile(const char* input, const char* output) {
  const Result result = process(input, output, compressor());
  show(result.warnings);
  std::cout << result.bands.front().gain.mostReduction().value << "\n";
}

void checkBounds(const char* input, const char* bounds) {
  const Analysis analysis = analyzeFile(input, {.require = Requirements{bounds}});
  for (const Check& check : analysis.verdict.value_or(Verdict{}).checks)
    if (!check.met) std::cout << check.figure << "\n";
}

}  // namespace

int main(int count, char** words) try {
  const std::string job = count > 3 ? words[1] : "";
  if (job == "process")
    onAFile(words[2], words[3]);
  else if (job == "json")
    std::cout << processFile(words[2], words[3], compressor()) << "\n";
  else if (job == "check")
    checkBounds(words[2], words[3]);
  else if (job == "learn")
    savePreset(learnPreset({words[2]}, loadPreset("denoise")).preset, words[3]);
  else if (job == "match" && count > 4)
    savePreset(matchPreset(words[2], {words[3]}).preset, words[4]);
  else
    onVectors();
} catch (const std::exception& error) {
  std::cerr << error.what() << "\n";
  return 1;
}
