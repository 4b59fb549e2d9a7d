#pragma once

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <emubayes/emubayes.hpp>
#include <vector>

// The practical RKpCN of the paper's appendix, line by line in plain Eigen. It is the yardstick for
// the library's step, in the tests for its law and in the benchmarks for its speed. To be fair it
// caches the Cholesky factor and the weights, uses Eigen's vectorised exp, and takes the library's
// random numbers.
namespace test {

class LiteralGp {
 public:
  struct Pair {
    Eigen::Vector2d mean;
    Eigen::Matrix2d covariance;
  };

  LiteralGp(const Eigen::MatrixXd& inputs, const Eigen::VectorXd& outputs,
            const emubayes::Hyperparameters& given, bool matern)
      : given_(given),
        matern_(matern),
        scaled_(inputs * given.length_scales.cwiseInverse().asDiagonal()) {
    Eigen::MatrixXd k(inputs.rows(), inputs.rows());
    for (Eigen::Index i = 0; i < inputs.rows(); ++i) k.col(i) = row(inputs.row(i));
    k.diagonal().array() += given.nugget;
    const Eigen::LLT<Eigen::MatrixXd> cholesky(k);
    factor_ = cholesky.matrixL();
    weights_ = cholesky.solve((outputs.array() - given.mean).matrix());
  }

  /// The joint law of f(u) and f(v).
  [[nodiscard]] Pair at(const Eigen::VectorXd& u, const Eigen::VectorXd& v) const {
    Eigen::VectorXd a = row(u);
    Eigen::VectorXd b = row(v);
    Pair pair;
    pair.mean << given_.mean + a.dot(weights_), given_.mean + b.dot(weights_);
    // Two solves with a vector each are faster in Eigen than one with two columns.
    factor_.triangularView<Eigen::Lower>().solveInPlace(a);
    factor_.triangularView<Eigen::Lower>().solveInPlace(b);
    const double squared = (u - v).cwiseQuotient(given_.length_scales).squaredNorm();
    const double r = matern_ ? std::sqrt(5 * squared) : 0;
    const double prior = matern_ ? (1 + r + r * r / 3) * std::exp(-r) : std::exp(-0.5 * squared);
    const double between = given_.variance * prior - a.dot(b);
    pair.covariance << std::max(given_.variance - a.squaredNorm(), 1e-300), between, between,
        std::max(given_.variance - b.squaredNorm(), 1e-300);
    return pair;
  }

 private:
  [[nodiscard]] Eigen::VectorXd row(const Eigen::VectorXd& u) const {
    Eigen::ArrayXd squared = Eigen::ArrayXd::Zero(scaled_.rows());
    for (Eigen::Index k = 0; k < u.size(); ++k) {
      squared += (scaled_.col(k).array() - u[k] / given_.length_scales[k]).square();
    }
    if (!matern_) return given_.variance * (-0.5 * squared).exp();
    const Eigen::ArrayXd r = (5 * squared).sqrt();
    return given_.variance * (1 + r + r.square() / 3) * (-r).exp();
  }

  emubayes::Hyperparameters given_;
  bool matern_;
  Eigen::MatrixXd scaled_, factor_;
  Eigen::VectorXd weights_;
};

/// With a uniform prior on the unit cube, a random walk, and independent Gaussian noise.
struct LiteralRkpcn {
  std::vector<LiteralGp> gps;
  Eigen::VectorXd observed;
  double noise_sd;
  double step_sd;
  double rho;

  struct State {
    Eigen::VectorXd u;
    Eigen::VectorXd f;
  };

  [[nodiscard]] State start(const Eigen::VectorXd& u, emubayes::Rng& rng) const {
    State state{u, Eigen::VectorXd(observed.size())};
    for (Eigen::Index j = 0; j < state.f.size(); ++j) {
      const auto law = gps[static_cast<std::size_t>(j)].at(u, u);
      state.f[j] = law.mean[0] + std::sqrt(law.covariance(0, 0)) * rng.normal();
    }
    return state;
  }

  void step(State& state, emubayes::Rng& rng) const {
    Eigen::VectorXd proposed = state.u + step_sd * rng.normals(state.u.size());
    const bool inside = proposed.minCoeff() >= 0 && proposed.maxCoeff() <= 1;
    if (!inside) proposed = state.u;
    Eigen::VectorXd f_proposed(state.f.size());
    for (Eigen::Index j = 0; j < state.f.size(); ++j) {
      const LiteralGp& gp = gps[static_cast<std::size_t>(j)];
      const auto law = gp.at(state.u, proposed);
      const double slope = law.covariance(0, 1) / law.covariance(0, 0);
      const double left =
          std::sqrt(std::max(law.covariance(1, 1) - slope * law.covariance(0, 1), 0.0));
      Eigen::Vector2d pair(state.f[j],
                           law.mean[1] + slope * (state.f[j] - law.mean[0]) + left * rng.normal());

      const double first = std::sqrt(law.covariance(0, 0)) * rng.normal();
      const Eigen::Vector2d xi(first, slope * first + left * rng.normal());
      pair = law.mean + rho * (pair - law.mean) + std::sqrt(1 - rho * rho) * xi;
      state.f[j] = pair[0];
      f_proposed[j] = pair[1];
    }
    const double log_ratio =
        ((observed - state.f).squaredNorm() - (observed - f_proposed).squaredNorm()) /
        (2 * noise_sd * noise_sd);
    if (inside && log_ratio > -rng.exponential()) state = {proposed, f_proposed};
  }
};

}  // namespace test
