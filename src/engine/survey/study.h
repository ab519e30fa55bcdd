#pragma once

#include "engine/survey/assembly.h"

namespace bandpress {

/// Walks down the plan of a new assembly. At each point where the settings ask for something that only the recording
/// can tell, it surveys the feed, and then has the stage added that the findings make. Leaves the feed at the end of
/// the last processor.
void study(Assembly& assembly, Warnings& warnings);

}  // namespace bandpress
