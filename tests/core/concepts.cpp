#include "support/fixtures.hpp"
#include "support/user_types.hpp"

namespace {

struct Nothing {};

template <class Problem>
concept HasExpectedPosterior = requires(const Problem problem) { eb::sample_ep(problem); };

}  // namespace

TEST_CASE("each concept accepts a type that meets it and refuses one that does not", "[core]") {
  STATIC_REQUIRE(eb::Prior<test::RampPrior> && !eb::Prior<test::MeanOnly>);
  STATIC_REQUIRE(eb::QuantilePrior<eb::GaussianPrior> && !eb::QuantilePrior<test::RampPrior>);
  STATIC_REQUIRE(!eb::QuantilePrior<eb::TruncatedPrior<test::RampPrior>>);
  STATIC_REQUIRE(eb::BoxedPrior<eb::IndependentPrior> && !eb::BoxedPrior<test::RampPrior>);
  STATIC_REQUIRE(eb::Trajectory<eb::GpTrajectory> && !eb::Trajectory<test::Statistic>);
  STATIC_REQUIRE(eb::Emulator<test::MeanOnly> && !eb::Emulator<test::RampPrior>);
  STATIC_REQUIRE(eb::GaussianEmulator<test::PlainGap> && !eb::GaussianEmulator<eb::Ensemble>);
  STATIC_REQUIRE(eb::ConditionalEmulator<test::PlainGap> &&
                 !eb::ConditionalEmulator<test::MeanOnly>);
  STATIC_REQUIRE(eb::TrajectoryEmulator<eb::Ensemble> && !eb::TrajectoryEmulator<test::PlainGap>);
  STATIC_REQUIRE(eb::FiniteEmulator<eb::AffineEmulator> &&
                 !eb::FiniteEmulator<eb::GaussianProcess>);
  STATIC_REQUIRE(eb::EnsembleEmulator<eb::Ensemble> && !eb::EnsembleEmulator<eb::AffineEmulator>);
  STATIC_REQUIRE(eb::LatentEmulator<eb::GaussianProcess> && !eb::LatentEmulator<eb::Ensemble>);
  STATIC_REQUIRE(eb::ExactEmulator<eb::Simulator<test::Function>> &&
                 !eb::ExactEmulator<test::MeanOnly>);
  STATIC_REQUIRE(eb::AveragingEmulator<eb::Ensemble> && !eb::AveragingEmulator<test::MeanOnly>);
  STATIC_REQUIRE(eb::JointEmulator<test::PlainGap> && !eb::JointEmulator<test::MeanOnly>);
  STATIC_REQUIRE(eb::Likelihood<test::AnyLikelihood> && !eb::Likelihood<Nothing>);
  STATIC_REQUIRE(eb::ExpectedLikelihood<eb::LogPosterior> &&
                 !eb::ExpectedLikelihood<test::AnyLikelihood>);
  STATIC_REQUIRE(eb::PlugInLikelihood<eb::ClippedLogPosterior> &&
                 !eb::PlugInLikelihood<eb::LogPosterior>);
  STATIC_REQUIRE(eb::SimulatingLikelihood<eb::GaussianLikelihood> &&
                 !eb::SimulatingLikelihood<eb::LogLikelihood>);
  STATIC_REQUIRE(eb::LogLikelihoodFunction<double (*)(const eb::Vector&, const eb::Vector&)> &&
                 !eb::LogLikelihoodFunction<test::Statistic>);
  STATIC_REQUIRE(eb::Proposal<test::ScaleProposal> && !eb::Proposal<Nothing>);
  STATIC_REQUIRE(eb::AdaptiveProposal<eb::AdaptiveMetropolis> && !eb::AdaptiveProposal<eb::Pcn>);
  STATIC_REQUIRE(eb::Kernel<eb::Matern32> && !eb::Kernel<Nothing>);
  STATIC_REQUIRE(!eb::Distribution<Nothing>);
  using Fit = eb::GaussianProcess (*)(const eb::Matrix&, const eb::Matrix&);
  using Calibrate = std::vector<eb::Draws> (*)(const eb::GaussianProcess&,
                                               const eb::GaussianLikelihood&, std::uint64_t);
  STATIC_REQUIRE(eb::EmulatorFitter<Fit> && !eb::EmulatorFitter<Nothing>);
  STATIC_REQUIRE(eb::Calibrator<Calibrate, Fit, eb::GaussianLikelihood> &&
                 !eb::Calibrator<Fit, Fit, eb::GaussianLikelihood>);
}

TEST_CASE("a type that falls short fails at the call", "[core]") {
  STATIC_REQUIRE(HasExpectedPosterior<decltype(test::gap_problem())>);
  STATIC_REQUIRE(
      !HasExpectedPosterior<eb::Problem<test::RampPrior, test::MeanOnly, eb::LogLikelihood>>);
}

TEST_CASE("a user's own prior, emulator and proposal work together", "[core]") {
  // The density is u exp(u) on (0, 1), whose mean is e - 2.
  const eb::Problem problem{test::RampPrior{}, test::MeanOnly{}, eb::LogLikelihood{}};
  test::check_mean(eb::sample_plug_in(problem, {.seed = 1}, test::ScaleProposal{}).draws,
                   test::first, std::exp(1) - 2, 0.006);
}
