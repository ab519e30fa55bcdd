#pragma once

#include <functional>

#include "bandpress/dsp/convolver.h"

#include "dsp/spectra/power_spectrum.h"
#include "engine/render.h"
#include "engine/survey/listener.h"

namespace bandpress {

/// One window of a survey. Both rows have an entry for each listener.
struct Moment {
  ConstRow powers;
  ConstRow sounding;  ///< the share of the window that is not digital silence
};

/// Short-time powers of bands, at the cost of one transform for each channel and window; no band signal is made.
/// It leaves the audio as it is, and tells `onMoment` of each window that lies wholly in the recording, in order.
class BandPowers final : public Stage {
 public:
  struct Layout {
    Hertz rate;
    std::size_t channels = 0;
    std::size_t keyChannels = 0;
    bool midSide = false;
  };

  BandPowers(std::vector<Listener> listeners, const Layout& layout, const Pace& pace,
             std::function<void(const Moment&)> onMoment);
  void process(const Parcel& parcel) override;

 private:
  struct Workspace {
    Buffer transform, spectra, product;
    std::vector<float> sounding;  ///< of each row
    Buffer moments;               ///< two rows for each
  };

  ConstBlock gather(const Parcel& parcel);
  [[nodiscard]] float soundingShare(ConstRow window) const;
  void measure(ConstBlock window, Workspace& workspace, Block moment) const;

  Turnstile counting_, telling_;
  std::vector<Listener> listeners_;
  Layout layout_;
  std::function<void(const Moment&)> onMoment_;
  PowerSpectrum spectrum_;
  std::vector<float> sliceShares_;
  std::vector<std::size_t> heardRows_;
  Scratch gathered_;
  History history_;
  std::vector<Workspace> workspaces_;
  std::size_t seen_ = 0;
};

/// Reads a recording once, for nothing but its band powers.
void measureBandPowers(const Recording& recording, std::vector<Listener> listeners, std::size_t threads,
                       std::function<void(const Moment&)> onMoment);

}  // namespace bandpress
