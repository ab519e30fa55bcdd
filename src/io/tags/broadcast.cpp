#include "io/tags/broadcast.h"

#include <algorithm>
#include <utility>

#include "bandpress/core/text.h"
#include "io/tags/frame_fields.h"

namespace bandpress {

namespace {

/// A count of frames since midnight, at the output's start.
FrameCount movedClock(FrameCount frames, const Retiming& retiming) {
  return retiming.scaled(frames + retiming.first.value_or(0));
}

/// Finds and changes the first element of a name, in XML that has no attributes.
class Elements {
 public:
  explicit Elements(std::string& xml) : xml_{xml} {}

  [[nodiscard]] std::optional<double> number(const std::string& name) const {
    const auto text = find(name);
    return text ? parseNumber(trimmed(std::string_view{xml_}.substr(text->offset, text->size))) : std::nullopt;
  }

  [[nodiscard]] FrameCount count(const std::string& name) const {
    return frameAt(Seconds{number(name).value_or(0.0)}, Hertz{1.0});
  }

  void set(const std::string& name, FrameCount value) {
    if (const auto text = find(name)) xml_.replace(text->offset, text->size, std::to_string(value));
  }

  void remove(const std::string& name) {
    if (const auto text = find(name)) xml_.erase(text->offset - name.size() - 2, text->size + 2 * name.size() + 5);
  }

 private:
  [[nodiscard]] std::optional<ByteRange> find(const std::string& name) const {
    const std::size_t open = xml_.find("<" + name + ">");
    const std::size_t close = xml_.find("</" + name + ">", open);
    if (close == std::string::npos) return {};
    return ByteRange{open + name.size() + 2, close - open - name.size() - 2};
  }

  std::string& xml_;
};

/// Programs write a level below the meter's gate for "not measured".
bool statesLoudness(const Elements& elements, const std::string& name) {
  constexpr double kGateLufs = -70.0;
  return elements.number(name).value_or(kGateLufs) > kGateLufs;
}

/// The count is in two elements of 32 bits each.
void moveClock(Elements& elements, const std::string& high, const std::string& low, const Retiming& retiming) {
  constexpr FrameCount kWord = FrameCount{1} << 32U;
  const FrameCount moved = movedClock(elements.count(high) % (1 << 20) * kWord + elements.count(low), retiming);
  elements.set(high, moved / kWord);
  elements.set(low, moved % kWord);
}

constexpr std::string_view kAdmLoudness = "loudnessMetadata";

/// The whole of the XML tag whose name, after any prefix, is kAdmLoudness at `name`; empty for that word elsewhere.
std::string_view tagAround(std::string_view xml, std::size_t name) {
  constexpr std::size_t kLongestPrefix = 64;
  constexpr std::size_t kLongestRest = 4096;
  const std::string_view before = xml.substr(0, name).substr(name - std::min(name, kLongestPrefix));
  const std::string_view after = xml.substr(name + kAdmLoudness.size(), kLongestRest);
  const std::size_t open = before.rfind('<');
  const std::size_t close = after.find('>');
  if (open == std::string_view::npos || close == std::string_view::npos || after.find_first_of(" \t\r\n/>") != 0)
    return {};
  const std::string_view lead = before.substr(open);
  const bool isName =
      lead == "<" || lead == "</" || (lead.ends_with(':') && lead.find_first_of(" \t\r\n>") == std::string_view::npos);
  return isName ? xml.substr(name - lead.size(), lead.size() + kAdmLoudness.size() + close + 1) : std::string_view{};
}

}  // namespace

std::optional<std::string> axmlWithoutLoudness(std::string_view body) {
  std::string kept;
  const char* copied = body.data();
  const char* opened = nullptr;
  for (std::size_t at = body.find(kAdmLoudness); at != std::string_view::npos; at = body.find(kAdmLoudness, at + 1)) {
    const std::string_view tag = tagAround(body, at);
    if (tag.empty() || tag.data() < copied || tag.ends_with("/>")) continue;
    if (!tag.starts_with("</")) {
      opened = tag.data();
    } else if (opened != nullptr) {
      kept.append(copied, std::exchange(opened, nullptr));
      copied = tag.data() + tag.size();
    }
  }
  if (copied == body.data()) return {};
  return kept.append(copied, body.data() + body.size());
}

std::string revisedBext(std::string body, const Retiming& retiming, ByteOrder order) {
  // EBU Tech 3285: version 2 has five 16-bit loudness values.
  constexpr std::size_t kTimeAt = 338;
  constexpr std::size_t kVersionAt = 346;
  constexpr std::size_t kLoudnessAt = 412;
  constexpr std::size_t kLoudnessEnd = 422;
  if (body.size() < kLoudnessEnd) return body;
  if (retiming.moves()) setFramesAt(body, kTimeAt, 8, order, movedClock(framesAt(body, kTimeAt, 8, order), retiming));
  if (order.read(body, kVersionAt, 2) < 2) return body;
  for (std::size_t at = kLoudnessAt; at < kLoudnessEnd; at += 2) std::ranges::copy(order.write(0x7FFF, 2), &body[at]);
  return body;
}

std::string revisedIxml(std::string body, Revision& revision) {
  Elements elements{body};
  if (statesLoudness(elements, "LOUDNESS_VALUE") || statesLoudness(elements, "BWF_LOUDNESS_VALUE")) {
    revision.note(Loss::Stale, "the loudness in iXML");
    for (const char* name : {"LOUDNESS", "BWF_LOUDNESS_VALUE", "BWF_LOUDNESS_RANGE", "BWF_MAX_TRUE_PEAK_LEVEL",
                             "BWF_MAX_MOMENTARY_LOUDNESS", "BWF_MAX_SHORT_TERM_LOUDNESS"})
      elements.remove(name);
  }
  const Retiming& retiming = revision.retiming();
  if (!retiming.moves()) return body;
  for (const char* name : {"FILE_SAMPLE_RATE", "TIMESTAMP_SAMPLE_RATE"})
    elements.set(name, retiming.scaled(elements.count(name)));
  moveClock(elements, "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI", "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO", retiming);
  moveClock(elements, "BWF_TIME_REFERENCE_HIGH", "BWF_TIME_REFERENCE_LOW", retiming);
  if (body.find("<SYNC_POINT>") != std::string::npos) revision.note(Loss::Unmoved, "the sync points in iXML");
  return body;
}

std::string revisedCart(std::string body, Revision& revision, ByteOrder order) {
  // AES46: eight timers, each four letters for its use and a frame.
  constexpr std::size_t kTimersAt = 684;
  constexpr std::size_t kTimerBytes = 8;
  constexpr std::size_t kTimersEnd = kTimersAt + 8 * kTimerBytes;
  for (std::size_t at = kTimersAt; at < kTimersEnd && body.size() >= kTimersEnd; at += kTimerBytes) {
    if (body[at] == '\0') continue;
    const std::optional<Marker> placed = revision.place({framesAt(body, at + 4, 4, order), {}, body.substr(at, 4)});
    if (placed)
      setFramesAt(body, at + 4, 4, order, placed->start);
    else
      body.replace(at, kTimerBytes, kTimerBytes, '\0');
  }
  return body;
}

}  // namespace bandpress
