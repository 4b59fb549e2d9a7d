#include "paper/vsem_model.hpp"

#include "support/catch.hpp"
#include "support/reference.hpp"

namespace eb = emubayes;

TEST_CASE("VSEM's states match R's BayesianTools", "[paper]") {
  const paper::VsemModel model{{}, test::Reference("vsem_driver.csv").columns({"par"})};
  const eb::Matrix states = model.states(eb::Vector{{0.7, 3.0}});
  const test::Reference expected("vsem_states.csv");
  for (eb::Index i = 0; i < expected.rows(); ++i) {
    const auto day = static_cast<eb::Index>(expected.number(i, "day")) - 1;
    CHECK_THAT(states(day, 0), test::WithinRel(expected.number(i, "vegetation"), 1e-12));
    CHECK_THAT(states(day, 1), test::WithinRel(expected.number(i, "root"), 1e-12));
    CHECK_THAT(states(day, 2), test::WithinRel(expected.number(i, "soil"), 1e-12));
  }
  CHECK_THAT(model(eb::Vector{{0.7, 3.0}})[11],
             test::WithinRel(1.5 * states.col(0).tail(30).mean(), 1e-14));
}

TEST_CASE("VSEM at many points agrees with one at a time", "[paper]") {
  eb::Rng rng{1};
  const auto model = paper::VsemModel::random(rng);
  CHECK(model.driver().minCoeff() >= 0);
  eb::Matrix inputs(301, 2);
  for (eb::Index i = 0; i < inputs.rows(); ++i) {
    inputs(i, 0) = 0.4 + 0.6 * rng.uniform();
    inputs(i, 1) = 10 * rng.uniform();
  }
  const eb::Matrix outputs = model.run(inputs);
  for (const eb::Index i : {0, 255, 256, 300}) {
    CHECK(model(inputs.row(i).transpose()).isApprox(outputs.row(i).transpose(), 1e-12));
  }
  CHECK_THROWS_AS(model.run(eb::Matrix::Ones(2, 3)), eb::InputError);
  CHECK_THROWS_AS(paper::VsemModel({}, eb::Vector::Ones(10)), eb::InputError);
}
