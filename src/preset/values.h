#pragma once

#include <string>
#include <vector>

#include "preset/keys.h"

namespace bandpress {

// Readers of single JSON values. Each throws BadValue with what it expected and what it found.

struct Bounds {
  double least;
  double most;
};

[[noreturn]] void refuse(const std::string& expected, const Json& found);
std::string describe(Bounds bounds);

double readNumber(const Json& value, Bounds bounds);
int readWhole(const Json& value, Bounds bounds);
bool readFlag(const Json& value);
/// Letter case and surrounding spaces do not matter.
std::size_t readChoice(const Json& value, const std::vector<std::string>& choices);

/// Text that cannot be taken for a number, or for more than one step of a path.
std::string readName(const Json& value);
double readRatio(const Json& value);
std::vector<Hertz> readFrequencies(const Json& value, std::size_t most);
std::vector<CurvePoint> readPoints(const Json& value);
std::vector<LinkGroup> readGroups(const Json& value);

}  // namespace bandpress
