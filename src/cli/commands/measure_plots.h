#pragma once

#include <string>
#include <vector>

#include "bandpress/core/table.h"
#include "bandpress/report/plot.h"

namespace bandpress::cli {

// The panels for each table of lab/measurements.h.
std::vector<Panel> responsePanels(const Table& table);
std::vector<Panel> curvePanels(const Table& table);
/// `against` is frequency, level, attack, release or times.
std::vector<Panel> distortionPanels(const Table& table, const std::string& against);
std::vector<Panel> stepPanels(const Table& table);
std::vector<Panel> sweepPanels(const Table& table);

}  // namespace bandpress::cli
