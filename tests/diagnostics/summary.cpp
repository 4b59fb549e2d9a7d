#include "emubayes/diagnostics/summary.hpp"

#include <cmath>
#include <iomanip>
#include <locale>
#include <sstream>
#include <string>
#include <vector>

#include "emubayes/core/random.hpp"
#include "emubayes/diagnostics/detail/autocovariance.hpp"
#include "support/catch.hpp"
#include "support/decimal_comma.hpp"
#include "support/reference.hpp"

namespace eb = emubayes;

namespace {

eb::Matrix summary_noise(eb::Index rows, eb::Index columns) {
  eb::Rng rng{1};
  eb::Matrix values(rows, columns);
  for (eb::Index j = 0; j < columns; ++j) values.col(j) = rng.normals(rows);
  return values;
}

}  // namespace

TEST_CASE("summaries match R's posterior package at any scale", "[summary]") {
  const test::Reference chains("chains.csv");
  const test::Reference expected("chains_summary.csv");
  for (eb::Index i = 0; i < expected.rows(); ++i) {
    const std::string name = expected.text(i, "variable");
    const eb::Matrix values = chains.columns({name});
    for (const double scale : {1.0, 0x1p-66, 0x1p-700, 0x1p400}) {
      CAPTURE(name, scale);
      const auto v = eb::summarize(eb::Draws{scale * values, 4}).variables[0];
      CHECK_THAT(v.rhat, test::WithinRel(expected.number(i, "rhat"), 1e-10));
      CHECK_THAT(v.ess_bulk, test::WithinRel(expected.number(i, "ess_bulk"), 1e-10));
      CHECK_THAT(v.ess_tail, test::WithinRel(expected.number(i, "ess_tail"), 1e-10));
      CHECK_THAT(v.mcse_mean / scale, test::WithinRel(expected.number(i, "mcse_mean"), 1e-10));
      CHECK_THAT(v.mean / scale, test::WithinAbs(values.mean(), 1e-9));
    }
  }
}

TEST_CASE("the autocovariance by transform equals the direct sum", "[summary]") {
  constexpr eb::Index length = 20000;
  eb::Matrix chains = summary_noise(length, 3);
  eb::detail::Autocovariance autocovariance(chains);
  for (eb::Index j = 0; j < 3; ++j) chains.col(j).array() -= chains.col(j).mean();
  for (const eb::Index lag : {0, 63, 64, 201, 8191, 8192, 19999}) {
    const double sum =
        chains.topRows(length - lag).cwiseProduct(chains.bottomRows(length - lag)).sum();
    CHECK_THAT(autocovariance(lag), test::WithinAbs(sum / (3 * length), 1e-13));
  }
}

TEST_CASE("quantiles interpolate between order statistics", "[summary]") {
  const eb::Vector values{{4.0, 1.0, 10.0, 2.0}};
  CHECK(eb::quantile(values, 0) == 1);
  CHECK(eb::quantile(values, 0.5) == 3);
  CHECK(eb::quantile(values, 0.75) == 5.5);
  CHECK(eb::quantile(values, 1) == 10);
  CHECK_THROWS_WITH(eb::quantile(values, 1.5), test::says("p is 1.5"));
  CHECK_THROWS_AS(eb::quantile(eb::Vector{}, 0.5), eb::InputError);
  CHECK_THROWS_AS(eb::quantile(eb::Vector::Constant(2, std::nan("")), 0.5), eb::InputError);
}

TEST_CASE("stuck chains are reported, and healthy ones are not", "[summary]") {
  for (const eb::Index chains : {4, 64}) {
    eb::Matrix values = summary_noise(500 * chains, 1);
    const auto healthy = eb::summarize(eb::Draws{values, chains});
    CHECK(healthy.converged());
    CHECK(healthy.warnings.empty());
    values.topRows(500).setConstant(0.6);
    const auto stuck = eb::summarize(eb::Draws{values, chains, {"speed"}});
    REQUIRE_FALSE(stuck.converged());
    CHECK_THAT(stuck.warnings[0],
               test::says("R-hat") && test::says("not converged") && test::says("'speed'"));
  }
  const eb::Vector apart =
      eb::Matrix(eb::Vector::LinSpaced(4, 0, 1).transpose().replicate(100, 1)).reshaped();
  CHECK_FALSE(eb::summarize(eb::Draws{apart, 4}).converged());
  const auto constant = eb::summarize(eb::Draws{eb::Matrix::Constant(400, 7, 0.1), 4});
  CHECK_FALSE(constant.converged());
  CHECK(constant.variables[0].mean == 0.1);
  CHECK(constant.variables[0].sd == 0);
  REQUIRE(constant.warnings.size() == 2);
  CHECK_THAT(constant.warnings[0], test::says("and 4 more"));
  CHECK_THAT(constant.warnings[1], test::says("ESS"));
}

TEST_CASE("too few draws give NaN, and none are refused", "[summary]") {
  for (eb::Index length = 1; length <= 13; ++length) {
    const auto summary = eb::summarize(eb::Draws{summary_noise(2 * length, 1), 2});
    CHECK(std::isnan(summary.variables[0].rhat) == (length < 4));
    CHECK(std::isnan(summary.variables[0].ess_bulk) == (length < 12));
    CHECK_FALSE(summary.warnings.empty());
  }
  CHECK_THROWS_WITH(eb::summarize(eb::Draws{}), test::says("empty"));
}

TEST_CASE("the summary table is aligned, and ignores the stream's settings", "[summary]") {
  eb::Matrix values = summary_noise(2000, 4);
  values.col(1) *= 1e-20;
  values.col(2) = 1000 + 1e-8 * values.col(2).array();
  values.col(3) *= 1e12;
  const auto summary = eb::summarize(eb::Draws{values, 4});
  std::ostringstream plain;
  plain << summary;
  CHECK_THAT(plain.str(), test::says("e-20") && test::says("1000.00000001") && test::says("e+12"));
  std::istringstream lines(plain.str());
  for (std::string line; std::getline(lines, line);) CHECK(line.size() == plain.str().find('\n'));

  std::ostringstream odd;
  odd.imbue(test::decimal_comma_locale());
  odd << std::hexfloat << std::showpos << std::setprecision(1);
  const auto flags = odd.flags();
  odd << summary;
  CHECK(odd.str() == plain.str());
  CHECK(odd.flags() == flags);
  CHECK(odd.precision() == 1);
}
