// Seeded choices for tests of random settings, the same with every standard library.
#pragma once

#include <random>

#include "bandpress/core/units.h"

namespace bandpress::test {

class Dice {
 public:
  explicit Dice(unsigned seed) : random_{seed} {}
  std::size_t below(std::size_t count) { return random_() % count; }
  bool oneIn(std::size_t count) { return below(count) == 0; }
  double between(double least, double most) {
    return least + (most - least) * static_cast<double>(below(1001)) / 1000.0;
  }
  Seconds upTo(double mostMs) { return milliseconds(oneIn(3) ? 0.0 : between(0.0, mostMs)); }
  template <class List>
  auto among(const List& list) {
    return list[below(list.size())];
  }

 private:
  std::mt19937 random_;
};

}  // namespace bandpress::test
