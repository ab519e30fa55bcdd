#include "io/text/unicode.h"

#include <cstdint>

#include "bandpress/core/text.h"

#include "io/system/bytes.h"

namespace bandpress {

namespace {

void appendUtf8(std::string& text, std::uint64_t code) {
  const unsigned tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>((tail == 0 ? 0 : 0xFF80U >> tail) | code >> (6 * tail));
  for (unsigned i = tail; i-- > 0;) text += static_cast<char>(0x80U | (code >> (6 * i) & 0x3FU));
}

std::string fromUtf16(std::string_view bytes, ByteOrder order) {
  std::string text;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    std::uint64_t code = order.read(bytes, i, 2);
    const std::uint64_t next = order.read(bytes, i + 2, 2);
    if ((code & 0xFC00U) == 0xD800 && (next & 0xFC00U) == 0xDC00) {
      code = 0x10000 + ((code & 0x3FFU) << 10U | (next & 0x3FFU));
      i += 2;
    } else if ((code & 0xF800U) == 0xD800) {
      code = 0xFFFD;
    }
    appendUtf8(text, code);
  }
  return text;
}

std::string fromWindows1252(std::string_view bytes) {
  constexpr std::u16string_view kFrom80 = u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
  std::string text;
  for (const char byte : bytes) {
    const std::size_t code = static_cast<std::uint8_t>(byte);
    appendUtf8(text, code >= 0x80 && code < 0xA0 ? kFrom80[code - 0x80] : code);
  }
  return text;
}

/// Without a mark, UTF-16 shows in the zero halves of its first two characters.
bool startsAsUtf16(std::string_view bytes, ByteOrder order) {
  const auto isAscii = [&](std::size_t at) { return order.read(bytes, at, 2) - 1 < 0x7F; };
  return bytes.size() >= 4 && isAscii(0) && isAscii(2);
}

}  // namespace

std::string asUtf8(std::string_view bytes) {
  for (const ByteOrder order : {ByteOrder{false}, ByteOrder{true}}) {
    if (order.read(bytes, 0, 2) == 0xFEFF) return fromUtf16(bytes.substr(2), order);
    if (startsAsUtf16(bytes, order)) return fromUtf16(bytes, order);
  }
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  return isUtf8(bytes) ? std::string{bytes} : fromWindows1252(bytes);
}

}  // namespace bandpress
