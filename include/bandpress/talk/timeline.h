#pragma once

#include "bandpress/core/stream.h"

namespace bandpress {

/// What was heard in some channels of the input, as shares of its length. Music under talk counts for both.
struct TimelineFindings {
  LinkGroup channels{};
  double talk = 0.0;
  double music = 0.0;
};

}  // namespace bandpress
