#include "cli/input/likelihood.hpp"

#include <cmath>

#include "support/number.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

void require_bounded(const Inputs& inputs) {
  for (const Input& input : inputs) {
    if (std::isfinite(input.scaled(input.lower)) && std::isfinite(input.upper)) continue;
    throw support::BadInput(input.place,
                            "the prior of " + support::in_quotes(input.name) +
                                " is unbounded, so an emulated log-posterior cannot be "
                                "normalised; give it a lower and an upper bound, or use --clip");
  }
}

void warn_of_low_bound(double bound, const eb::Vector& log_likelihoods, Messages& messages) {
  const eb::Index above = (log_likelihoods.array() > bound + 0.01).count();
  if (above == 0) return;
  messages.warn("The log-likelihood is above the --clip bound, " + support::format_number(bound) +
                ", in " + counted(above, "run") + ", and reaches " +
                support::format_number(log_likelihoods.maxCoeff(), 6) +
                ". Clipping flattens the posterior there. Check that the bound and the column "
                "have the same constant terms.");
}

}  // namespace

LogDensity make_log_density(const Settings& settings, const Inputs& inputs, const Runs& runs,
                            Messages& messages) {
  eb::Vector jacobian = eb::Vector::Zero(std::ssize(inputs));
  if (settings.log_posterior.empty()) {
    if (!settings.clip) return {eb::LogLikelihood{}, jacobian};
    warn_of_low_bound(*settings.clip, runs.outputs.col(0), messages);
    return {eb::ClippedLogLikelihood{*settings.clip}, jacobian};
  }

  for (std::size_t k = 0; k < inputs.size(); ++k) jacobian[as_index(k)] = inputs[k].log ? 1 : 0;
  const Prior prior = make_prior(inputs);
  if (!settings.clip) {
    require_bounded(inputs);
    return {eb::LogPosterior{}, jacobian};
  }
  eb::Vector log_likelihoods(runs.inputs.rows());
  for (eb::Index i = 0; i < runs.inputs.rows(); ++i) {
    const eb::Vector u = runs.inputs.row(i);
    const double log_prior = prior.log_density(u) - jacobian.dot(u);
    log_likelihoods[i] = std::isfinite(log_prior) ? runs.outputs(i, 0) - log_prior : log_prior;
  }
  warn_of_low_bound(*settings.clip, log_likelihoods, messages);
  return {eb::ClippedLogPosterior::with_likelihood_bound(*settings.clip), jacobian};
}

}  // namespace cli
