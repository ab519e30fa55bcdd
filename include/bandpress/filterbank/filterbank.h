#pragma once

#include <memory>
#include <optional>

#include "bandpress/core/stream.h"
#include "bandpress/dsp/convolver.h"
#include "bandpress/filterbank/settings.h"

namespace bandpress {

/// A filterbank with the state of one run.
class Splitter : public Pinned {
 public:
  /// Row `band x in.rows() + row` of `bands` gets that band of that row.
  virtual void split(const Turn& turn, ConstBlock in, Block bands) = 0;
};

/// A filterbank designed for one rate. Runs may share one, and it must outlive their splitters.
class Filterbank {
 public:
  /// `hop` matters only if firOrder() is not zero.
  Filterbank(const FilterbankSettings& settings, Hertz rate, std::size_t hop);

  /// Zero unless the bands are made by convolution.
  static std::size_t firOrder(const FilterbankSettings& settings, Hertz rate);

  [[nodiscard]] std::size_t bands() const { return edges_.size() + 1; }
  [[nodiscard]] Hertz lowEdge(std::size_t band) const { return band == 0 ? Hertz{} : edges_[band - 1]; }
  [[nodiscard]] Hertz highEdge(std::size_t band) const { return band < edges_.size() ? edges_[band] : rate_ / 2.0; }
  [[nodiscard]] std::size_t latency() const { return firOrder_ / 2; }
  [[nodiscard]] std::unique_ptr<Splitter> splitter(std::size_t rows, const Pace& pace) const;

 private:
  /// Designed for the first splitter, because bands at reduced rates need none.
  struct Filters;

  FilterbankSettings settings_;
  Hertz rate_;
  std::size_t hop_;
  std::size_t firOrder_;
  std::vector<Hertz> edges_;
  std::shared_ptr<Filters> filters_;
};

}  // namespace bandpress
