#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "emubayes/core/types.hpp"
#include "emubayes/detail/numerics/arrays.hpp"
#include "emubayes/detail/numerics/special.hpp"
#include "emubayes/diagnostics/detail/autocovariance.hpp"
#include "emubayes/diagnostics/detail/convergence.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE Matrix split_chains(const Matrix& chains) {
  const Index half = chains.rows() / 2;
  Matrix halves(half, 2 * chains.cols());
  set_block(halves, 0, 0, rows(chains, 0, half));
  set_block(halves, 0, chains.cols(), rows(chains, chains.rows() - half, half));
  return halves;
}

inline bool all_equal(const double* values, Index count) {
  return std::all_of(values, values + count, [&](double value) { return value == *values; });
}

EMUBAYES_INLINE bool has_stuck_chain(const Matrix& chains) {
  for (Index j = 0; j < chains.cols(); ++j) {
    if (all_equal(column_data(chains, j), chains.rows())) return true;
  }
  return false;
}

EMUBAYES_INLINE RankScores::RankScores(Index count)
    : lower_half_(tabulate(count, [&](Index place) {
        return normal_quantile((0.5 * static_cast<double>(place) + 0.625) /
                               (static_cast<double>(count) + 0.25));
      })) {}

EMUBAYES_INLINE Ranking::Ranking(const Matrix& chains)
    : rows_(chains.rows()), columns_(chains.cols()), sorted_(to_size(chains.size())) {
  // Dealing the draws into even slices of their range leaves little to compare.
  const auto [low, high] = std::minmax_element(chains.data(), chains.data() + chains.size());
  const std::size_t slices = sorted_.size() / 2;
  const double per_unit = static_cast<double>(slices) / (*high - *low);
  const auto slice = [&, from = *low](double value) {
    return per_unit < infinity && per_unit > 0 ? static_cast<std::size_t>((value - from) * per_unit)
                                               : 0;
  };
  std::vector<std::size_t> starts(slices + 2);
  for (Index i = 0; i < chains.size(); ++i) ++starts[slice(chains(i))];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (Index i = 0; i < chains.size(); ++i) sorted_[--starts[slice(chains(i))]] = {chains(i), i};
  for (std::size_t s = 0; s + 1 < starts.size(); ++s)
    std::sort(sorted_.data() + starts[s], sorted_.data() + starts[s + 1]);
}

EMUBAYES_INLINE void Ranking::fold(double centre) {
  const auto middle = std::lower_bound(sorted_.begin(), sorted_.end(), Entry{centre, 0});
  for (Entry& entry : sorted_) entry.value = std::abs(entry.value - centre);
  std::reverse(sorted_.begin(), middle);
  std::vector<Entry> merged(sorted_.size());
  std::merge(sorted_.begin(), middle, middle, sorted_.end(), merged.begin());
  sorted_.swap(merged);
}

EMUBAYES_INLINE Matrix Ranking::normal_scores(const RankScores& table) const {
  Matrix scores(rows_, columns_);
  const Index count = scores.size();
  for (Index first = 0; first < count;) {
    Index end = first + 1;
    while (end < count && sorted_[to_size(end)].value == sorted_[to_size(first)].value) ++end;
    const double score = table.of(first, end);
    for (; first < end; ++first) scores(sorted_[to_size(first)].place) = score;
  }
  return scores;
}

struct ChainVariances {
  double within;  ///< W, the mean of the chains' variances.
  double total;   ///< (n - 1) / n W plus the variance of the chains' means.
};

inline ChainVariances chain_variances(const Matrix& chains) {
  const Vector means = column_means(chains);
  double squares = 0;
  for (Index j = 0; j < chains.cols(); ++j)
    squares += sum_over(chains.rows(), [&](Index i) { return square(chains(i, j) - means[j]); });
  return {squares / static_cast<double>(chains.size() - chains.cols()),
          squares / static_cast<double>(chains.size()) + sample_variance(means)};
}

EMUBAYES_INLINE double scale_reduction(const Matrix& chains) {
  if (chains.rows() < 2 || all_equal(chains.data(), chains.size())) return not_a_number;
  const auto [within, total] = chain_variances(chains);
  return std::sqrt(total / within);
}

EMUBAYES_INLINE double effective_size(const Matrix& chains) {
  if (chains.rows() < 6 || all_equal(chains.data(), chains.size())) return not_a_number;
  const ChainVariances variances = chain_variances(chains);
  Autocovariance autocovariance(chains);
  const auto correlation = [&](Index lag) {
    return 1 - (variances.within - autocovariance(lag)) / variances.total;
  };

  // Geyer's initial monotone sequence: add pairs of lags while positive, none above the last.
  double even = 1;
  double pair = even + correlation(1);
  double least = pair;
  double time = -1;
  for (Index lag = 2; lag + 3 < chains.rows() && pair > 0; lag += 2) {
    least = std::min(least, pair);
    time += 2 * least;
    even = correlation(lag);
    pair = even + correlation(lag + 1);
  }
  // The next even lag steadies the estimate for antithetic chains, and so does the cap.
  if (even > 0 || pair >= 0) time += even;
  const auto count = static_cast<double>(chains.size());
  return count / std::max(time, 1 / std::log10(count));
}

EMUBAYES_INLINE double effective_size_below(const Matrix& chains, double value) {
  return effective_size(tabulate(chains.rows(), chains.cols(), [&](Index i, Index j) {
    return chains(i, j) <= value ? 1.0 : 0.0;
  }));
}

}  // namespace emubayes::detail
