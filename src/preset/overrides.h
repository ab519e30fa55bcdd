#pragma once

// Finds the overrides that change nothing, and says what would work.

#include <optional>
#include <string>
#include <vector>

#include "bandpress/engine/settings.h"

#include "preset/keys.h"

namespace bandpress {

/// One band that a value is meant for.
struct Addressee {
  std::optional<std::size_t> channel;  ///< nothing for the bands that channels share
  std::size_t band;
  std::string winner;  ///< the path of the value that counts there
  bool contested;      ///< the band has the key from more than one place
};

/// One value that an override has put into a preset.
struct Tweak {
  std::string path;
  const Key* key;
  std::optional<std::size_t> processor;  ///< nothing for `input` and `output`
  std::vector<Addressee> addressees{};   ///< empty unless it is a key of bands
};

/// One --set, and each PATH=VALUE that it stands for.
struct Override {
  std::string typed;
  std::vector<std::string> assignments;
};

/// Whether it cannot change the audio.
bool isIdle(const Tweak& tweak, const Settings& settings);

/// A warning for each tweak that cannot change the audio.
std::vector<std::string> idleTweaks(const std::vector<Tweak>& tweaks, const Settings& settings);

/// A warning for each override that a later one undoes.
std::vector<std::string> undoneOverrides(const std::vector<Override>& overrides);

}  // namespace bandpress
