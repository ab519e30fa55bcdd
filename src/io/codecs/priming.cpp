#include "io/codecs/priming.h"

#include <fmt/format.h>
#include <map>
#include <mutex>

#include "io/codecs/timestamps.h"
#include "io/containers/probe.h"

namespace bandpress {

namespace {

/// Encodes silence beside a stream that has no priming, and looks where both start.
Priming tryPriming(std::string_view encoder, Hertz rate, const std::string& name) {
  constexpr std::size_t kBytes = 16384;
  FfmpegCall call{"ffmpeg", name};
  const Descriptor& muxed = call.holding("");
  const Descriptor& listing = call.holding("");
  call.add(fmt::format("-ar {:.0f}", rate.value)).read(call.holding(std::string(kBytes, '\0')), "s16le");
  const std::string streams = fmt::format("-map 0 -map 0 -c:0 {} -c:1 copy", encoder);
  FfmpegCall::Ending ending = call.add(streams).write(muxed, "matroska").add(streams).write(listing, "framecrc").run();
  const std::optional<Probe> probe = ending.succeeded ? probeOf(muxed, ending) : std::nullopt;
  if (!probe || probe->streams.size() != 2)
    throw Error{fmt::format("{}: cannot write {}{}", name, encoder, ending.reason())};
  const Seconds lead = Seconds{} - readTiming(listing, {rate, false, false}).start;
  const Seconds moved = probe->streams[1].start.value_or(Seconds{});
  const Seconds found = moved - probe->streams[0].start.value_or(Seconds{});
  // Times are whole milliseconds. FFmpeg 5 states the priming of Opus, and then counts it twice.
  return {lead, moved == Seconds{}, found > lead * 1.5 ? lead : Seconds{}};
}

}  // namespace

Priming primingInMatroska(std::string_view encoder, Hertz rate, const std::string& name) {
  static std::mutex mutex;
  static std::map<std::pair<std::string, double>, Priming> known;
  const std::scoped_lock lock{mutex};
  const std::pair key{std::string{encoder}, rate.value};
  return known.contains(key) ? known.at(key) : known[key] = tryPriming(encoder, rate, name);
}

}  // namespace bandpress
