#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "emubayes/core/error.hpp"
#include "emubayes/core/random.hpp"

namespace paper {

/// The parameters that are not calibrated. Carbon is in kg/m^2, and time in days.
struct VsemParameters {
  double extinction = 0.5;
  double leaf_area_ratio = 1.5;
  double light_use_efficiency = 0.002;
  double respired_share = 0.4;  ///< gamma
  double vegetation_lifetime = 1440;
  double root_lifetime = 1000;
  double soil_lifetime = 27370;
  double initial_root = 5;
  double initial_soil = 15;
};

/// The Very Simple Ecosystem Model: carbon in vegetation, roots and soil, in daily Euler steps.
/// It maps u = (the share of growth that goes to vegetation, the initial vegetation) to monthly
/// means of the leaf area index.
class VsemModel {
 public:
  static constexpr Eigen::Index months = 12;
  static constexpr Eigen::Index days_per_month = 30;
  static constexpr Eigen::Index days = months * days_per_month;
  static constexpr double noise_sd = 1;

  /// The bounds of the uniform prior on u.
  static Eigen::VectorXd lower() { return Eigen::VectorXd{{0.4, 0.0}}; }
  static Eigen::VectorXd upper() { return Eigen::VectorXd{{1.0, 10.0}}; }

  /// `driver` is each day's photosynthetically active radiation, in MJ/m^2.
  VsemModel(const VsemParameters& parameters, Eigen::VectorXd driver)
      : parameters_(parameters), driver_(std::move(driver)) {
    if (driver_.size() != days) throw emubayes::InputError("the driver must have 360 days");
  }

  /// One replicate's model: a noisy seasonal driver, and uniformly drawn parameters.
  static VsemModel random(emubayes::Rng& rng) {
    Eigen::VectorXd driver(days);
    for (Eigen::Index day = 0; day < days; ++day) {
      const double season = std::sin(std::numbers::pi * static_cast<double>(day) / 365);
      driver[day] = 10 * std::abs(season + 0.25 * rng.normal());
    }
    const auto uniform = [&](double low, double high) {
      return low + (high - low) * rng.uniform();
    };
    const VsemParameters parameters{.extinction = uniform(0.4, 1),
                                    .leaf_area_ratio = uniform(0.2, 3),
                                    .light_use_efficiency = uniform(5e-4, 4e-3),
                                    .respired_share = uniform(0.2, 0.6),
                                    .vegetation_lifetime = uniform(500, 3000),
                                    .root_lifetime = uniform(500, 3000),
                                    .soil_lifetime = uniform(4000, 50000),
                                    .initial_root = uniform(0, 10),
                                    .initial_soil = uniform(0, 30)};
    return {parameters, std::move(driver)};
  }

  [[nodiscard]] const VsemParameters& parameters() const { return parameters_; }
  [[nodiscard]] const Eigen::VectorXd& driver() const { return driver_; }

  /// Vegetation, root and soil carbon at the end of each day, one day per row.
  [[nodiscard]] Eigen::MatrixXd states(const Eigen::VectorXd& u) const {
    require_inputs(u.size());
    const VsemParameters& p = parameters_;
    double vegetation = u[1];
    double root = p.initial_root;
    double soil = p.initial_soil;
    Eigen::MatrixXd pools(days, 3);
    for (Eigen::Index day = 0; day < days; ++day) {
      const double growth = full_growth(day) * (1 - std::exp(-shading() * vegetation));
      vegetation += u[0] * growth - vegetation / p.vegetation_lifetime;
      root += (1 - u[0]) * growth - root / p.root_lifetime;
      soil += root / p.root_lifetime + vegetation / p.vegetation_lifetime - soil / p.soil_lifetime;
      pools.row(day) << vegetation, root, soil;
    }
    return pools;
  }

  /// The 12 monthly means of the leaf area index.
  [[nodiscard]] Eigen::VectorXd operator()(const Eigen::VectorXd& u) const {
    const Eigen::MatrixXd pools = states(u);
    Eigen::VectorXd means(months);
    for (Eigen::Index month = 0; month < months; ++month) {
      means[month] = pools.col(0).segment(month * days_per_month, days_per_month).mean();
    }
    return parameters_.leaf_area_ratio * means;
  }

  /// The same for one u per row, and much faster: vegetation does not depend on the other pools,
  /// and a block of points steps through the year together.
  [[nodiscard]] Eigen::MatrixXd run(const Eigen::MatrixXd& inputs) const {
    require_inputs(inputs.cols());
    constexpr Eigen::Index block = 256;
    const double kept = 1 - 1 / parameters_.vegetation_lifetime;
    Eigen::MatrixXd outputs(inputs.rows(), months);
    for (Eigen::Index first = 0; first < inputs.rows(); first += block) {
      const Eigen::Index count = std::min(block, inputs.rows() - first);
      const Eigen::ArrayXd share = inputs.col(0).segment(first, count);
      Eigen::ArrayXd vegetation = inputs.col(1).segment(first, count);
      for (Eigen::Index month = 0; month < months; ++month) {
        Eigen::ArrayXd sum = Eigen::ArrayXd::Zero(count);
        for (Eigen::Index day = month * days_per_month; day < (month + 1) * days_per_month; ++day) {
          vegetation =
              kept * vegetation + full_growth(day) * share * (1 - (-shading() * vegetation).exp());
          sum += vegetation;
        }
        outputs.col(month).segment(first, count) =
            sum * (parameters_.leaf_area_ratio / days_per_month);
      }
    }
    return outputs;
  }

 private:
  static void require_inputs(Eigen::Index count) {
    if (count != 2) throw emubayes::InputError("a point of VSEM must have 2 inputs");
  }

  /// Net primary productivity if the leaves caught all the light.
  [[nodiscard]] double full_growth(Eigen::Index day) const {
    return (1 - parameters_.respired_share) * parameters_.light_use_efficiency * driver_[day];
  }

  /// The canopy's optical depth per unit of vegetation.
  [[nodiscard]] double shading() const {
    return parameters_.extinction * parameters_.leaf_area_ratio;
  }

  VsemParameters parameters_;
  Eigen::VectorXd driver_;
};

}  // namespace paper
