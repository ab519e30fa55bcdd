// Makes other channels of a recording's: some of them, or a mix for fewer loudspeakers.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bandpress/core/stream.h"

namespace bandpress {

struct Remix {
  Format format;                            ///< of the result
  std::vector<std::vector<float>> weights;  ///< for each of its channels, those of the source's
};

/// These channels, in this order. Three or more keep their loudspeakers.
Remix picking(const Format& source, const LinkGroup& channels);

/// To one or two channels, by ITU-R BS.775. Nothing if the source is that already.
std::optional<Remix> downmixOf(const Format& source, std::size_t channels);
/// What that has to guess about the source; empty if nothing.
std::string guessOfDownmix(const Format& source);

Recording remixed(const Recording& recording, Remix remix);

class Remixer final : public Sink {
 public:
  Remixer(Remix remix, Sink& sink);
  void write(ConstBlock block) override;

 private:
  Remix remix_;
  Sink& sink_;
  Buffer tile_;
};

}  // namespace bandpress
