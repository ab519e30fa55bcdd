#pragma once

// The columns that a page draws when it is zoomed in further than its overview goes. page/trace.js reads them.

#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "bandpress/io/destination.h"
#include "bandpress/report/page.h"
#include "bandpress/report/recorder.h"

#include "core/function_sink.h"
#include "report/tiles.h"

namespace bandpress {

/// Keeps the least, most and mean of waveforms, levels and gains in columns of a millisecond, and in tiers of ever
/// wider columns, so that no view needs more than a few tiles.
class Detail final : public BandObserver {
 public:
  /// Without `tiles`, the columns go into the page itself, and are as much wider as keeps that to a few megabytes.
  /// Without a plan, there are only waveforms.
  Detail(const FileInfo& input, const Plan* plan, const TileFolder* tiles);
  ~Detail() override;
  /// Roughly what the tiles of a run take.
  [[nodiscard]] static double bytesFor(const FileInfo& input, const Plan& plan);

  /// Call this before the run. The page finds the waveform by its name.
  [[nodiscard]] Sink& addWaveform(const std::string& name, const Format& format);
  /// The same for one row of linear gain.
  [[nodiscard]] Sink& addGain(const std::string& name, Hertz rate);
  void observe(const BandSignals& signals) override;
  void observeLeveller(std::size_t processor, ConstBlock gains) override;
  void observeTimeline(std::size_t processor, ConstBlock lanes) override;

  /// Completes the tiles, and returns their index.
  Json finish();

 private:
  class Sheaf;
  Sink& addTrace(const std::string& name, const Format& format, long (*scale)(float));
  void store(const std::string& name, const std::vector<std::string>& traces);

  const TileFolder* tiles_;
  Seconds length_;
  Seconds step_;
  std::vector<SectionRecord> sections_;
  std::deque<FunctionSink> sinks_;
  std::vector<std::unique_ptr<Sheaf>> sheaves_;          ///< first one for each section
  std::map<std::size_t, Sheaf*> levellers_, timelines_;  ///< by processor
  std::mutex mutex_;
  std::map<std::string, std::vector<std::string>> embedded_;
};

}  // namespace bandpress
