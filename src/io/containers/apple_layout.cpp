#include "io/containers/apple_layout.h"

#include <algorithm>
#include <array>
#include <bit>

#include "core/speakers.h"
#include "io/system/bytes.h"

namespace bandpress {

namespace {

// Apple's Core Audio Format Specification. The top half of a tag names the layout, and the rest counts its channels.
constexpr ByteOrder kAppleOrder{true};
constexpr std::uint64_t kByDescriptions = 0;
constexpr std::uint64_t kByBitmap = 1;
constexpr std::uint64_t kBFormat = 107;
constexpr std::uint64_t kAmbix = 190;
constexpr std::size_t kLayoutHeaderBytes = 12;
constexpr std::size_t kDescriptionBytes = 20;
constexpr std::uint64_t kUnknownLabel = 0xFFFFFFFF;

constexpr std::uint64_t kDiscrete = 147;
constexpr std::uint64_t kUnknownTag = 0xFFFF;

/// By the bits of the mask: left, right, centre, LFE, back pair, pair beside the centre, back centre, side pair, top
/// centre, three at the top front and three at the top back. A dash has no bit. A single pair at the top counts as the
/// front one.
constexpr std::string_view kLetters = "LRCEbdpqSlrTuvwxyz";

struct NamedLayout {
  std::uint64_t tag;
  std::string_view speakers;
};

constexpr auto kLayouts = std::to_array<NamedLayout>({{108, "LRbd"},
                                                      {109, "LRbdC"},
                                                      {110, "LRbdCS"},
                                                      {111, "LRbdCSlr"},
                                                      {113, "LRC"},
                                                      {114, "CLR"},
                                                      {115, "LRCS"},
                                                      {116, "CLRS"},
                                                      {117, "LRClr"},
                                                      {118, "LRlrC"},
                                                      {119, "LCRlr"},
                                                      {120, "CLRlr"},
                                                      {121, "LRCElr"},
                                                      {122, "LRlrCE"},
                                                      {123, "LCRlrE"},
                                                      {124, "CLRlrE"},
                                                      {125, "LRCElrS"},
                                                      {126, "LRCEbdpq"},
                                                      {127, "CpqLRbdE"},
                                                      {128, "LRCElrbd"},
                                                      {129, "LRbdCEpq"},
                                                      {131, "LRS"},
                                                      {132, "LRlr"},
                                                      {133, "LRE"},
                                                      {134, "LRES"},
                                                      {135, "LRElr"},
                                                      {136, "LRCE"},
                                                      {137, "LRCES"},
                                                      {138, "LRlrE"},
                                                      {139, "LRlrCS"},
                                                      {140, "LRlrCbd"},
                                                      {141, "CLRlrS"},
                                                      {142, "CLRlrSE"},
                                                      {143, "CLRlrbd"},
                                                      {144, "CLRlrbdS"},
                                                      {148, "LRbdCpq"},
                                                      {149, "CE"},
                                                      {150, "LCR"},
                                                      {151, "LCRS"},
                                                      {152, "LCRE"},
                                                      {153, "LRSE"},
                                                      {154, "LCRSE"},
                                                      {155, "LCRlrS"},
                                                      {156, "LCRlrbd"},
                                                      {157, "LCRlrES"},
                                                      {158, "LCRlrET"},
                                                      {159, "LCRlrEv"},
                                                      {160, "LCRlrEbd"},
                                                      {161, "LCRlrEpq"},
                                                      {162, "LCRbdElr"},
                                                      {163, "LCRlrE--"},
                                                      {164, "LCRlrEuw"},
                                                      {165, "LCRlrEST"},
                                                      {166, "LCRlrESv"},
                                                      {167, "LCRlrETv"},
                                                      {168, "CLRE"},
                                                      {169, "CLRSE"},
                                                      {170, "pqLRlr"},
                                                      {171, "CLRbdT"},
                                                      {172, "CSLRbd"},
                                                      {173, "pqLRlrE"},
                                                      {174, "CLRbdTE"},
                                                      {175, "CSLRbdE"},
                                                      {176, "pCqLRlr"},
                                                      {177, "pCqLRlrE"},
                                                      {178, "pqLRlrbd"},
                                                      {179, "pCqLRlSr"},
                                                      {180, "pqLRlrbdE"},
                                                      {181, "pCqLRlSrE"},
                                                      {182, "CLRlrES"},
                                                      {183, "CLRlrbdE"},
                                                      {184, "CLRlrEuw"},
                                                      {185, "LRbd"},
                                                      {186, "LRCbd"},
                                                      {187, "LRCEbd"},
                                                      {188, "LRCESlr"},
                                                      {189, "LRCEbdlr"},
                                                      {192, "LRCElrbduwxz"},
                                                      {193, "LRCElrbd--uw--xz"},
                                                      {194, "LRCElruw"},
                                                      {195, "LRCElruwxz"},
                                                      {196, "LRCElrbduw"},
                                                      {197, "LRSC"},
                                                      {198, "LRlrSC"},
                                                      {199, "LRlrSCE"},
                                                      {200, "LCRlSrE"},
                                                      {201, "LRlrbdCE"},
                                                      {202, "LRbdlrCEuwxz"},
                                                      {203, "LRbdlrCEuw--xz"},
                                                      {205, "LRCElruw"},
                                                      {207, "LRCElruwxz"},
                                                      {208, "LRCElruwvxzT"},
                                                      {209, "LRCElrbduwvxzT"},
                                                      {210, "LRCEbdlruwxz"},
                                                      {211, "LRCEbdlruwxzpq"},
                                                      {212, "LCRbd"},
                                                      {213, "LCRbdE"},
                                                      {214, "LCRlrSE"},
                                                      {215, "LCRlrbdE"},
                                                      {216, "LRbdC"},
                                                      {217, "LRbdCE"},
                                                      {218, "LRlrCSE"},
                                                      {219, "LRbdlrCE"}});

Speakers namedSpeakers(std::uint64_t tag) {
  const auto layout = std::ranges::find(kLayouts, tag, &NamedLayout::tag);
  Speakers speakers;
  if (layout != kLayouts.end())
    for (const char letter : layout->speakers) speakers.push_back(letter == '-' ? 0 : 1U << kLetters.find(letter));
  return speakers;
}

/// The labels 1 to 18 follow the bits of the mask. Beside a rear pair, the plain surrounds are the sides.
Speakers describedSpeakers(std::string_view body) {
  constexpr std::uint64_t kLastBit = 18;
  constexpr std::uint64_t kLeftSurround = 5;
  constexpr std::uint64_t kLeftSide = 10;
  constexpr std::uint64_t kLeftRear = 33;
  std::vector<std::uint64_t> labels;
  for (std::size_t at = kLayoutHeaderBytes; at + kDescriptionBytes <= body.size(); at += kDescriptionBytes)
    labels.push_back(kAppleOrder.read(body, at, 4));
  const bool hasRears = std::ranges::count(labels, kLeftRear) > 0;
  Speakers speakers;
  for (std::uint64_t label : labels) {
    if (hasRears && label - kLeftSurround < 2) label += kLeftSide - kLeftSurround;
    if (label - kLeftRear < 2) label -= kLeftRear - kLeftSurround;
    const std::uint32_t bit = label - 1 < kLastBit ? 1U << (label - 1) : 0;
    speakers.push_back(bit & ~maskOf(speakers));
  }
  return speakers;
}

std::string header(std::uint64_t tag, std::size_t channels, std::uint32_t bitmap, std::size_t descriptions) {
  return kAppleOrder.write(tag, 2) + kAppleOrder.write(channels, 2) + kAppleOrder.write(bitmap, 4) +
         kAppleOrder.write(descriptions, 4);
}

}  // namespace

std::optional<ChannelLayout> parseAppleLayout(std::string_view body, std::size_t channels) {
  const std::uint64_t tag = kAppleOrder.read(body, 0, 2);
  if (tag == kByBitmap) return ChannelLayout{static_cast<std::uint32_t>(kAppleOrder.read(body, 4, 4))};
  if (tag == kBFormat || tag == kAmbix) return ChannelLayout{.bFormat = tag == kBFormat, .ambix = tag == kAmbix};
  const Speakers speakers = tag == kByDescriptions ? describedSpeakers(body) : namedSpeakers(tag);
  if (speakers.size() == channels) return layoutOf(speakers);
  return channels <= 2 || tag == kDiscrete || tag == kUnknownTag ? std::optional{ChannelLayout{}} : std::nullopt;
}

std::string describeAppleLayout(const Format& format) {
  const ChannelLayout& layout = format.layout;
  if (layout.bFormat || layout.ambix) return header(layout.bFormat ? kBFormat : kAmbix, format.channels, 0, 0);
  const Speakers speakers = speakersOf(format);
  if (maskOf(speakers) == 0) return {};
  if (speakers.front() != 0 && std::ranges::is_sorted(speakers)) return header(kByBitmap, 0, maskOf(speakers), 0);
  std::string body = header(kByDescriptions, 0, 0, speakers.size());
  for (const std::uint32_t bit : speakers) {
    body += kAppleOrder.write(bit == 0 ? kUnknownLabel : static_cast<std::uint64_t>(std::countr_zero(bit)) + 1, 4);
    body.append(kDescriptionBytes - 4, '\0');
  }
  return body;
}

}  // namespace bandpress
