#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include "support/controls.hpp"

namespace {

/// Three outputs at twelve settings, where `edit` may change a row or, by returning false, drop it.
std::vector<eb::Observation> twelve_settings(
    int repeats, const std::function<bool(eb::Observation&, int setting)>& edit) {
  eb::Rng rng{1};
  std::vector<eb::Observation> rows;
  for (int i = 0; i < 36 * repeats; ++i) {
    const int setting = i / 3 % 12;
    eb::Observation one{i % 3, rng.normal(), 0.7, 0,
                        test::vec({setting / 11.0, 2.0 * (setting % 3)})};
    if (edit(one, setting)) rows.push_back(one);
  }
  return rows;
}

/// The model's definition, with a row and a column for every observation.
double literal_log_density(const std::vector<eb::Observation>& rows, const eb::Observations& data,
                           const eb::Vector& parameters, const eb::Gaussian& outputs,
                           const eb::Matrix& given_noise) {
  const auto size = [&](const eb::Sd& sd) {
    return sd.is_known() ? sd.known()
                         : parameters[std::ranges::find(data.parameter_names(), sd.name()) -
                                      data.parameter_names().begin()];
  };
  const auto one = [&](eb::Index i) -> const eb::Observation& {
    return rows[eb::detail::to_size(i)];
  };
  const auto place = [&](eb::Index i) {
    eb::Index s = 0;
    while (data.settings()(s, 0) != one(i).setting[0]) ++s;
    return 3 * s + one(i).output;
  };
  const double length = parameters.size() > 0 ? parameters[parameters.size() - 1] : 1;
  const eb::Matrix covariance =
      eb::detail::tabulate(data.size(), data.size(), [&](eb::Index i, eb::Index j) {
        const double distance = std::hypot(one(i).setting[0] - one(j).setting[0],
                                           (one(i).setting[1] - one(j).setting[1]) / 4);
        const double shared = size(one(i).discrepancy) * size(one(j).discrepancy) *
                              std::exp(-0.5 * std::pow(distance / length, 2));
        const double noise = given_noise.size() > 0 ? given_noise(i, j)
                             : i == j               ? std::pow(size(one(i).sd), 2)
                                                    : 0;
        return outputs.covariance(place(i), place(j)) + noise +
               (one(i).output == one(j).output ? shared : 0);
      });
  return test::log_normal_density(
      eb::detail::tabulate(data.size(),
                           [&](eb::Index i) { return one(i).value - outputs.mean[place(i)]; }),
      covariance);
}

void check_against_definition(const std::vector<eb::Observation>& rows,
                              const eb::Matrix& given_noise = {}) {
  const eb::Observations data(rows, {.noise_covariance = given_noise});
  eb::Rng rng{2};
  const auto normals = [&](eb::Index count, eb::Index columns) {
    return eb::detail::tabulate(count, columns,
                                [&](eb::Index, eb::Index) { return 0.3 * rng.normal(); });
  };
  const eb::OutputMap map = eb::detail::map_at_settings(
      {rng.normals(3), normals(3, 2), eb::detail::outer_square(normals(3, 2))},
      std::make_shared<const eb::detail::Layout>(2, eb::Vector::LinSpaced(12, 0, 1),
                                                 std::vector<eb::Index>{}));
  const auto projected = eb::detail::Access::projected(data, map);
  for (const double slice : {0.5, 3.5, 7.5}) {
    eb::Vector parameters = eb::detail::tabulate(std::ssize(data.parameter_names()),
                                                 [&](eb::Index) { return std::exp(rng.normal()); });
    if (parameters.size() > 0) parameters[parameters.size() - 1] = 0.1 * std::pow(20, slice / 8);
    const eb::Vector logs =
        eb::detail::each(parameters, [](double value) { return std::log(value); });
    const eb::Vector latent = rng.normals(24);
    const auto literal = [&](const eb::Matrix& latent_covariance) {
      eb::Matrix total = eb::detail::product(eb::detail::product(map.weights, latent_covariance),
                                             eb::detail::transposed(map.weights));
      total += map.noise_covariance;
      return test::WithinRel(
          literal_log_density(rows, data, parameters, {eb::detail::mapped(map, latent), total},
                              given_noise),
          1e-9);
    };
    CHECK_THAT(projected.log_likelihood(logs, latent), literal(eb::detail::zeros(24, 24)));
    // As the last of three registers of rows, the others being 0.
    const eb::Index last = 3 * eb::detail::simd::width - 1;
    eb::Matrix many = eb::detail::simd::lanes(last + 1, 24);
    eb::detail::set_row(many, last, latent);
    eb::Vector scores(last + 1);
    projected.log_likelihood_rows(logs, many, scores.data());
    CHECK_THAT(scores[last], literal(eb::detail::zeros(24, 24)));
    CHECK_THAT(scores[0],
               test::WithinRel(projected.log_likelihood(logs, eb::detail::filled(24, 0)), 1e-9));
    const eb::Vector variances =
        eb::detail::tabulate(24, [&](eb::Index) { return rng.exponential(); });
    CHECK_THAT(projected.log_expected(logs, latent, variances),
               literal(eb::detail::diagonal_matrix(variances)));
    eb::Matrix blocks = eb::detail::zeros(24, 24);
    for (const eb::Index first : {0, 12})
      eb::detail::set_block(blocks, first, first, eb::detail::outer_square(normals(12, 12)));
    const eb::Vector packed = eb::detail::tabulate(
        24 * 12, [&](eb::Index i) { return blocks(i / 144 * 12 + i % 12, i / 12); });
    CHECK_THAT(projected.log_expected_jointly(logs, {latent, packed}), literal(blocks));
    CHECK_THAT(data.log_likelihood(parameters, eb::detail::mapped(map, latent)),
               test::WithinRel(
                   literal_log_density(rows, data, parameters,
                                       {eb::detail::mapped(map, latent), eb::detail::zeros(36, 36)},
                                       given_noise),
                   1e-9));
  }
}

eb::Sd some_unknown(const std::string& name) {
  return eb::Sd::unknown(name, eb::Marginal::half_normal(1));
}

}  // namespace

TEST_CASE("observations have the density of their definition, however it is factored",
          "[observations]") {
  using Row = eb::Observation;
  SECTION("known noise, with repeats of unequal precision") {
    check_against_definition(
        twelve_settings(2, [](Row& one, int) { return one.sd = 0.1 + std::abs(one.value), true; }));
  }
  SECTION("an unknown noise and discrepancy for each output, on a full grid") {
    check_against_definition(twelve_settings(3, [](Row& one, int) {
      one.sd = some_unknown("sigma" + std::to_string(one.output));
      one.discrepancy = some_unknown("delta" + std::to_string(one.output));
      return true;
    }));
  }
  SECTION("unequal known sds and one unknown discrepancy") {
    check_against_definition(twelve_settings(1, [](Row& one, int) {
      one.sd = 0.1 + std::abs(one.value);
      one.discrepancy = some_unknown("delta");
      return true;
    }));
  }
  SECTION("outputs at different settings, and known beside unknown sds") {
    check_against_definition(twelve_settings(2, [](Row& one, int setting) {
      one.sd = one.value > 0 ? some_unknown("sigma") : eb::Sd(0.4);
      one.discrepancy = setting < 6 ? some_unknown("delta") : eb::Sd(0.2 * setting);
      return one.output == 0 || setting % 2 == one.output - 1;
    }));
  }
  SECTION("a noise covariance and a known discrepancy") {
    check_against_definition(
        twelve_settings(1, [](Row& one, int) { return one.discrepancy = 0.5, true; }),
        eb::detail::tabulate(
            36, 36, [](eb::Index i, eb::Index j) { return std::pow(0.6, std::abs(i - j)); }));
  }
}

TEST_CASE("outputs on other scales are scored in the user's units, alone or many at once",
          "[observations]") {
  using Kind = eb::OutputScale::Kind;
  const eb::Observations data({{0, 3, 0.4}, {1, -20, 2}, {2, 0.5, 0.1}});
  const eb::OutputMap map{test::vec({1, -1, 0}),
                          eb::Matrix{{1, 0.5}, {0.3, 2}, {0, 1}},
                          eb::detail::zeros(3, 3),
                          {{Kind::log, 0.01}, {Kind::asinh, 4}, {}}};
  const auto projected = eb::detail::Access::projected(data, map);
  eb::Rng rng{1};
  const eb::Matrix latents =
      eb::detail::tabulate(2, 19, [&](eb::Index, eb::Index) { return 3 * rng.normal(); });
  eb::Vector scores(19);
  projected.log_likelihood_columns(latents, 19, scores.data());
  for (eb::Index i = 0; i < 19; ++i) {
    const eb::Vector latent = eb::detail::column(latents, i);
    const eb::Vector z = eb::detail::mapped(map, latent);
    const auto exact =
        test::WithinRel(test::log_normal_density(
                            test::vec({3 - std::exp(z[0]), -20 - 4 * std::sinh(z[1]), 0.5 - z[2]}),
                            eb::detail::diagonal_matrix(test::vec({0.16, 4, 0.01}))),
                        1e-12);
    CHECK_THAT(scores[i], exact);
    CHECK_THAT(projected.log_likelihood({}, latent), exact);
  }
}

TEST_CASE("a bad observation is refused with its row and its field", "[observations]") {
  const auto refusal = [](const std::vector<eb::Observation>& rows,
                          const eb::ObservationOptions& options = {}) -> std::string {
    try {
      const eb::Observations data(rows, options);
    } catch (const eb::ObservationError& error) {
      return error.what();
    }
    return "accepted";
  };
  const eb::Observation fine{0, 1, 0.1};
  CHECK_THAT(refusal({fine, {0, test::nan, 0.1}}), test::says("observation 2, value"));
  CHECK_THAT(refusal({fine, {0, 1}}), test::says("observation 2, sd: it is 0"));
  CHECK_THAT(refusal({fine, {0, 1, 0.1, -1}}), test::says("observation 2, discrepancy"));
  CHECK_THAT(refusal({fine, {0, 1, 0.1, 0, test::vec({1})}}), test::says("observation 2, setting"));
  CHECK_THAT(refusal({{0, 1, eb::Sd::unknown("s", eb::Marginal::normal(1, 1))}}),
             test::says("allows a negative sd"));
  CHECK_THAT(refusal({{0, 1, some_unknown("s")},
                      {0, 1, eb::Sd::unknown("s", eb::Marginal::half_normal(2))}}),
             test::says("another prior"));
  CHECK_THAT(refusal({fine, {1, 1, eb::Sd::unknown("s")}}),
             test::says("observation 2, sd: the data cannot inform"));
  CHECK_THAT(refusal({{0, 1, eb::Sd::unknown("s")}, {0, 1, eb::Sd::unknown("s")}}),
             test::says("are all 1"));
  CHECK_THAT(refusal({{0, 1, 0.1, eb::Sd::unknown("d")}, {0, 2, 0.1, eb::Sd::unknown("d")}}),
             test::says("discrepancy: the data cannot inform"));
  CHECK_THAT(refusal({{0, 1, some_unknown("s")}}, {.noise_covariance = eb::Matrix::Ones(1, 1)}),
             test::says("cannot be combined"));
  CHECK(refusal({{0, 1, eb::Sd::unknown("s")}, {0, 2, eb::Sd::unknown("s")}}) == "accepted");
}

TEST_CASE("errors that would take hours to factor are refused at once", "[observations]") {
  std::vector<eb::Observation> rows;
  for (int i = 0; i < 500; ++i)
    rows.push_back(
        {0, 1, some_unknown(i % 2 == 0 ? "a" : "b"), some_unknown("delta"), test::vec({1.0 * i})});
  CHECK_THROWS_WITH(
      eb::detail::Access::projected(eb::Observations(rows), eb::detail::identity_map(500)),
      test::says("infer fewer sds"));
}
