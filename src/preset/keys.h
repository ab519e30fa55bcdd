#pragma once

#include <functional>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "bandpress/preset/preset.h"

namespace bandpress {

/// Where the values of keys land while a preset is read.
struct Draft {
  ProcessorSettings processor{};
  Dynamics dynamics{};
  OutputSettings output{};
  InputSettings input{};
};

/// Thrown by a key for a value that it cannot take. The reader adds the path.
struct BadValue : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Where a key's value stands in finished settings. For a key that is not of bands, or of processors, the first serves.
struct Site {
  const Settings& settings;
  const ProcessorSettings& processor;
  const Dynamics& band;
};

/// A state of the settings in which a key changes nothing.
struct Idleness {
  bool (*holds)(const Site&);
  const char* remedy;  ///< {0} is the way to the key's processor, and {1} that to its band
};

/// One row of the table that feeds the parser, --set, the JSON Schema and the reference page.
struct Key {
  std::string name;  ///< with dots for nested objects
  std::string help;
  std::string values;  ///< what it takes, in words
  std::string schema;  ///< the same as JSON Schema
  std::function<void(const Json&, Draft&)> read;
  std::function<Json(Draft&)> write;  ///< null where the key has no value
  /// For a key that has an effect only beside others: the test, and the same in words.
  bool (*applies)(const Draft&) = nullptr;
  std::string needs{};
  /// When an override of it is valid but useless. Unless it says otherwise, a key of bands is so where no gain moves.
  std::optional<std::vector<const Idleness*>> idleWhen{};
};

using Keys = std::vector<Key>;

/// The keys of filterbank, link and levels; of dynamics and bands; of input; and of output.
const Keys& processorKeys();
const Keys& dynamicsKeys();
const Keys& inputKeys();
const Keys& outputKeys();

}  // namespace bandpress
