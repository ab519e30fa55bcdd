// All that most programs need. docs/library.md shows it.
#pragma once

#include "bandpress/engine/run.h"
#include "bandpress/job/study_file.h"
