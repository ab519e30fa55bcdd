#include "lab/identify/solver.h"

// Eigen's solver is slow to compile, which is why it has a file to itself.
#define EIGEN_DONT_VECTORIZE
#include <unsupported/Eigen/LevenbergMarquardt>

namespace bandpress {

namespace {

using Eigen::Index;
using Eigen::VectorXd;

Eigen::Map<const VectorXd> viewOf(const std::vector<double>& values) {
  return {values.data(), static_cast<Index>(values.size())};
}

Point pointFrom(const VectorXd& values) { return {values.data(), values.data() + values.size()}; }

struct Problem : Eigen::DenseFunctor<double> {
  const Residuals& residuals;
  const Point& steps;

  int operator()(const VectorXd& at, VectorXd& values) const {
    values = viewOf(residuals({pointFrom(at)}).front());
    return 0;
  }

  int df(const VectorXd& at, Eigen::MatrixXd& jacobian) const {
    std::vector<Point> points(steps.size() + 1, pointFrom(at));
    for (std::size_t i = 0; i < steps.size(); ++i) points[i][i] += steps[i];
    const auto values = residuals(points);
    for (std::size_t i = 0; i < steps.size(); ++i)
      jacobian.col(static_cast<Index>(i)) = (viewOf(values[i]) - viewOf(values.back())) / steps[i];
    return 0;
  }
};

}  // namespace

Point leastSquares(const Residuals& residuals, std::size_t count, Point start, const Point& steps, int evaluations) {
  Problem problem{{static_cast<int>(start.size()), static_cast<int>(count)}, residuals, steps};
  Eigen::LevenbergMarquardt<Problem> solver{problem};
  solver.setMaxfev(evaluations);
  solver.setFtol(1e-4);
  solver.setXtol(1e-6);
  // Measured in steps, the unknowns are alike, and a short first stride keeps each where it still has an effect.
  solver.setExternalScaling(true);
  solver.diag() = viewOf(steps).cwiseInverse();
  solver.setFactor(0.1);
  VectorXd at = viewOf(start);
  solver.minimize(at);
  return at.allFinite() ? pointFrom(at) : std::move(start);
}

}  // namespace bandpress
