#include <algorithm>
#include <numeric>

#include "workspace.hpp"

using namespace test;

namespace {

struct LogMoments {
  double mean = 0;
  double sd = 0;
};

LogMoments moments_of_log_k(const Workspace& space, const std::string& file = "out/draws.csv") {
  Numbers logs = space.column(file, "k");
  for (double& value : logs) value = std::log(value);
  const auto count = static_cast<double>(logs.size());
  const double mean = std::accumulate(logs.begin(), logs.end(), 0.0) / count;
  const double squares = std::inner_product(logs.begin(), logs.end(), logs.begin(), 0.0) / count;
  return {mean, std::sqrt(squares - mean * mean)};
}

// Under the loguniform prior, log k has the posterior N(1, 0.5^2).
void write_log_density_problem(const Workspace& space) {
  space.write("priors.csv", "name,distribution,a,b\nk,loguniform,0.1,100\n");
  space.tabulate("runs.csv", {"k", "loglik", "logpost"}, 25, [](double x) {
    const double k = 0.1 * std::pow(1000, x);
    const double log_likelihood = -2 * std::pow(std::log(k) - 1, 2);
    return Numbers{k, log_likelihood, log_likelihood - std::log(k * std::log(1000))};
  });
}

constexpr const char* from_column = "calibrate --runs runs.csv --priors priors.csv --out out ";

}  // namespace

TEST_CASE("a lognormal input is reported in the user's units") {
  const Workspace space;
  space.tabulate("runs.csv", {"k", "y"}, 12,
                 [](double x) { return Numbers{std::exp(8 * x - 4), 8 * x - 4}; });
  space.write("priors.csv", "name,distribution,a,b\nk,lognormal,0,1\n");
  space.write("observations.csv", "name,value,sd\ny,1,1\n");
  space.succeed(calibrate + "--method eup");
  // log k is N(1/2, 1/2).
  CHECK_THAT(space.column("out/summary.csv", "median")[0], WithinRel(std::exp(0.5), 0.06));
  CHECK_THAT(space.column("out/summary.csv", "mean")[0], WithinRel(std::exp(0.75), 0.06));

  space.write("priors.csv", "name,distribution,a,b,lower,upper\nk,lognormal,0,1,1.6487213\n");
  space.succeed(calibrate + "--method eup");
  CHECK(std::ranges::min(space.column("out/draws.csv", "k")) >= 1.6487213);
  CHECK_THAT(moments_of_log_k(space).mean, WithinAbs(0.5 + std::sqrt(1 / std::acos(-1.0)), 0.04));

  space.write("priors.csv", "name,distribution,a,b\nk,lognormal,4,1\n");
  CHECK_THAT(space.succeed(calibrate + quickly).err,
             says("extrapolates in input 'log(k)'") && says("span 0.0183156 to 54.5982"));
}

TEST_CASE("log-likelihood and log-posterior columns give the same closed form") {
  const Workspace space;
  write_log_density_problem(space);
  const std::string column = GENERATE("--log-likelihood loglik", "--log-posterior logpost");
  const bool clipped = GENERATE(false, true);
  const Outcome outcome = space.succeed(
      from_column + column + (clipped ? " --clip -2" : "") +
      " --method ep,eup,plug-in,rkpcn --trajectories 250 --chains 4 --draws 700 --rho 0.9");
  for (const std::string method : {"ep", "eup", "plug-in", "rkpcn"}) {
    INFO(column << ", " << method << ", clipped " << clipped);
    const LogMoments moments = moments_of_log_k(space, "out/draws-" + method + ".csv");
    // Without the Jacobian the mean would be 0.75. Clipping flattens the central 4 sds.
    CHECK_THAT(moments.mean, WithinAbs(1, 0.08));
    CHECK_THAT(moments.sd, WithinRel(clipped ? 0.7248 : 0.5, 0.08));
  }
  CHECK(occurrences(outcome.err, "above the --clip bound, -2, in 6 runs") == (clipped ? 1 : 0));
  CHECK(!space.has("out/predictive.csv"));
}

TEST_CASE("a log-posterior needs bounded priors or a clipping bound") {
  const Workspace space;
  write_log_density_problem(space);
  space.write("priors.csv", "name,distribution,a,b\nk,lognormal,1,0.7\n");
  const std::string command = from_column + quickly + "--log-posterior logpost";
  space.refuse(command, "priors.csv, row 2: the prior of \"k\" is unbounded");
  CHECK(!space.has("out"));
  space.succeed(command + " --clip 5");
  CHECK_THAT(moments_of_log_k(space).mean, WithinAbs(1, 0.08));
}
