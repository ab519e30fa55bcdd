#pragma once

#include <array>

namespace bandpress {

/// In the order of StemStage.
constexpr std::array kStageNames{"split", "level",    "target", "gain",     "out",    "sum",
                                 "delta", "leveller", "floor",  "timeline", "limiter"};

}  // namespace bandpress
