#pragma once

#include "bandpress/core/clip.h"
#include "bandpress/engine/settings.h"

#include "support/signals.h"

// The engine's slow twin: the equations of docs/designs.md in double precision, on whole signals. It shares only
// the settings types with the engine.
namespace bandpress::twin {

using test::Signal;
using Signals = std::vector<Signal>;

/// A Butterworth filter by the bilinear transform.
Signal butterworth(const Signal& x, int order, bool highpass, Hertz cutoff, Hertz rate);

/// The ideal Hilbert transform.
Signal quadrature(const Signal& x);

/// The bands of a signal. Linear-phase bands have no delay, so the signal needs silence at both ends.
Signals split(const Signal& x, const FilterbankSettings& settings, Hertz rate);

/// The linear gain, before make-up, that the channels of a key give. `reference` is the level that counts as 0 dB.
/// `others` is the rest of each channel of the key, for prominence.
Signal gainFor(const Signals& key, const Dynamics& dynamics, LinkMode link, Decibels reference, Hertz rate,
               const Signals& others = {});

/// Everything up to the output gain, for the references full_scale and spl.
Channels process(const Settings& settings, const Channels& audio, Hertz rate, const Channels& sidechain = {});

}  // namespace bandpress::twin
