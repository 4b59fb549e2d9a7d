#include "paper/pde_model.hpp"

#include <cmath>
#include <numbers>

#include "support/catch.hpp"

namespace eb = emubayes;

TEST_CASE("the PDE solver converges to an analytic solution at second order", "[paper]") {
  // With k = exp(x) and s = 2x, the flux is 1 - x^2 and p = (1 + x)^2 exp(-x) + constant.
  const auto error = [](eb::Index points) {
    const Eigen::ArrayXd x = Eigen::ArrayXd::LinSpaced(points, 0, 1);
    const eb::Vector exact = (1 + x).square() * (-x).exp() + (1 - 4 * std::exp(-1.0));
    return (paper::solve_pressure(x.exp(), 2 * x) - exact).cwiseAbs().maxCoeff();
  };
  CHECK(error(100) < 1e-4);
  CHECK_THAT(std::log2(error(101) / error(201)), test::WithinAbs(2, 0.02));
}

TEST_CASE("the PDE's six modes hold 93% of the prior variance", "[paper]") {
  const paper::PdeModel model;
  CHECK_THAT(model.modes().squaredNorm() / (36 * 100.0 / 99), test::WithinAbs(0.93, 0.005));
  CHECK(model.modes().row(0).minCoeff() > 0);
  CHECK(model.modes().col(0).norm() > model.modes().col(5).norm());
}

TEST_CASE("the PDE's forward map is right for a constant permeability", "[paper]") {
  // The integral of the flux from 0 to x, in which each source adds a smoothed ramp.
  const auto rise = [](double x) {
    double value = x;
    for (const double centre : {0.2, 0.4, 0.6, 0.8}) {
      const double z = (x - centre) / 0.05;
      value -= 0.8 * 0.05 *
               (z * 0.5 * std::erfc(-z / std::sqrt(2.0)) +
                std::exp(-z * z / 2) / std::sqrt(2 * std::numbers::pi));
    }
    return value;
  };
  const paper::PdeModel model;
  const eb::Matrix pressures = model.run(eb::Matrix::Zero(2, 6));
  for (eb::Index j = 0; const double at : {10, 30, 60, 75}) {
    CHECK_THAT(pressures(1, j++),
               test::WithinAbs(1 + (rise(at / 99) - rise(1)) / std::exp(1.0), 1e-4));
  }
  CHECK_THROWS_AS(model(eb::Vector::Zero(5)), eb::InputError);
}
