// Every figure of a file that a requirement can bound.
#pragma once

#include "bandpress/report/describe.h"

namespace bandpress {

/// Those of describeFigures(), and those that describe the file itself, its noise floor and its loudest moments.
Json describeFileFigures(const FileInfo& file, const Figures& figures, Decibels quietest);

/// Reads the file through for describeFileFigures().
Json measureFile(const InputFile& file);

/// The members of describeFigures() among them, which is what a result shows of a file.
Json usualFigures(const Json& figures);

}  // namespace bandpress
