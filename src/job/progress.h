// How far a run has come, with each of its phases weighed by about the time that it takes.
#pragma once

#include <atomic>
#include <mutex>
#include <vector>

#include "job/take.h"

namespace bandpress {

class Progress {
 public:
  Progress(const Take& take, const Plan& plan, Advance advance, std::function<void(RunPhase)> enter);

  /// As RunOptions::progress.
  void passed(int pass, FrameCount frames);
  /// A part of the sample that foretells the encoder's peaks is done.
  void sampled();
  /// Of an encoding that may have to be repeated.
  void beginEncoding();
  void encoded(FrameCount frames);
  void finish();

 private:
  struct Part {
    double cost = 0.0;
    double done = 0.0;  ///< from 0 to 1
  };

  void reach(Part& part, double done, RunPhase phase);

  Advance advance_;
  std::function<void(RunPhase)> enter_;
  double inputFrames_;
  double outputFrames_ = 0.0;
  std::vector<Part> listening_;
  Part processing_, finishing_, sampling_, encoding_;
  std::atomic<int> samples_{0};
  int encodings_ = 0;
  std::optional<RunPhase> phase_;
  double told_ = 0.0;
  std::mutex mutex_;
};

}  // namespace bandpress
