// What a run learned of its recording, in words. Both functions take the `learned` of a result, which may be null.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

namespace bandpress::cli {

/// A few lines of a summary, each after a line feed.
std::string learnedLines(const nlohmann::ordered_json& learned);

/// A table of the bands of each processor whose bands have numbers of their own, each after an empty line.
std::string learnedTables(const nlohmann::ordered_json& learned);

}  // namespace bandpress::cli
