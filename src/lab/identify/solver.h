#pragma once

#include <functional>
#include <vector>

namespace bandpress {

using Point = std::vector<double>;

/// Gives the residuals at each of some points. A whole Jacobian is asked for at once, so that it can share one pass.
using Residuals = std::function<std::vector<std::vector<double>>(const std::vector<Point>&)>;

/// Levenberg-Marquardt with forward differences of `steps`. There must be at least as many residuals as unknowns.
Point leastSquares(const Residuals& residuals, std::size_t count, Point start, const Point& steps, int evaluations);

}  // namespace bandpress
