#pragma once

// A job's result in words.

#include <string>

#include "bandpress/job/result.h"

namespace bandpress::cli {

/// With one decimal, or a dash where there is none.
/// It is first rounded to the `steps` in a decibel that JSON and the pages give it, or their last digits would
/// disagree.
std::string figureText(std::optional<Decibels> level, double steps = 100.0);
/// "100-137", in Hz.
std::string edgesText(Hertz low, Hertz high);

std::string summaryOf(const Result& result);
/// The verdict of --require, and each figure beside its bound, on lines that each follow a line feed. Empty without
/// one.
std::string requirementLines(const std::optional<Verdict>& verdict);

/// What a run learned of its recording: a few lines of a summary, each after a line feed.
std::string learnedLines(const Learned& learned);
/// A table of the bands of each processor whose bands have numbers of their own, each after an empty line.
std::string learnedTables(const Learned& learned);

}  // namespace bandpress::cli
