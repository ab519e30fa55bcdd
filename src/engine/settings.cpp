#include "bandpress/engine/settings.h"

#include <fmt/format.h>
#include <algorithm>
#include <numeric>

#include "bandpress/core/error.h"
#include "bandpress/dsp/gain_curve.h"

namespace bandpress {

Decibels Levels::zeroFor(Decibels peak, Decibels loudness) const {
  if (!followKey()) return reference == Reference::Spl ? offset - fullScaleSpl : offset;
  // A silent key has no level of its own, and is measured from full scale.
  const Decibels level = reference == Reference::Peak ? peak : loudness;
  return level > GainCurve::kFloor ? level + offset : offset;
}

std::string labelOf(const Settings& settings, std::size_t processor) {
  const std::string& name = settings.chain.at(processor).name;
  return name.empty() ? std::to_string(processor + 1) : name;
}

bool hearsSidechain(const Dynamics& dynamics) {
  return dynamics.mode != Mode::Off && dynamics.key != KeySource::Self && dynamics.topology == Topology::Feedforward;
}

void checkSidechain(const Settings& settings, bool given) {
  const auto any = [&](const auto& test) {
    return std::ranges::any_of(settings.chain, [&](const ProcessorSettings& p) { return p.anyBand(test); });
  };
  if (given) {
    if (settings.output.addSidechain || any(hearsSidechain)) return;
    throw SettingsError{
        "the preset never uses a side-chain (each band is off, or listens to itself); leave the side-chain out, or set "
        "key to auto"};
  }
  const auto need = [](bool needed, const char* what) {
    if (needed) throw SettingsError{fmt::format("{} needs a side-chain; give one with --sidechain", what)};
  };
  need(any([](const Dynamics& d) { return d.mode == Mode::Duck; }), "mode duck");
  need(any([](const Dynamics& d) { return hearsSidechain(d) && d.key == KeySource::SidechainWideband; }),
       "key sidechain_wideband");
  need(settings.output.addSidechain, "output.add_sidechain");
}

std::vector<LinkGroup> linkGroups(const ProcessorSettings& settings, std::size_t channels) {
  const auto require = [&](const char* key, std::size_t channel) {
    if (channel >= channels)
      throw SettingsError{fmt::format("{}: names channel {}, but the audio has only {}", key, channel + 1, channels)};
  };
  if (channels == 1 && settings.channels.contains(1))
    throw SettingsError{
        "channels: names channel 2, but the audio has only 1; use stereo audio, or, if the channels are ears, "
        "make a preset for one ear with `bandpress fit --ear left` or `--ear right`"};
  for (const auto& entry : settings.channels) require("channels", entry.first);
  const LinkMode mode = settings.link.mode;
  if (mode == LinkMode::MidSide && channels > 2)
    throw SettingsError{fmt::format("link: mid_side needs stereo, but the audio has {} channels", channels)};
  LinkGroup rest(channels);
  std::iota(rest.begin(), rest.end(), 0);
  if (settings.link.joinsAllChannels()) return {rest};
  std::vector<LinkGroup> groups = settings.link.groups;
  for (const LinkGroup& group : groups) {
    for (const std::size_t channel : group) {
      require("link", channel);
      std::erase(rest, channel);
    }
  }
  for (const std::size_t channel : rest) groups.push_back({channel});
  return groups;
}

}  // namespace bandpress
