#include <algorithm>

#include "workspace.hpp"

using namespace test;

namespace {

const Numbers loads{1, 2, 3, 4};

/// depth = slope * load, so every posterior has a closed form.
void write_load_problem(const Workspace& space, bool crossed) {
  int run = 0;
  space.tabulate("runs.csv", {"load", "slope", "depth"}, 40, [&](double x) {
    const int point = run / 4;
    const double slope = crossed ? 1 + point * 2 / 9.0 : 1 + 2 * x;
    const double load = crossed ? run % 4 + 1 : 1 + 3 * (run * 17 % 40) / 39.0;
    ++run;
    return Numbers{load, slope, slope * load};
  });
  space.write("priors.csv", "name,distribution,a,b\nload,control,1,4\nslope,uniform,1,3\n");
}

/// One row for each load and each of `errors`, about a slope of 2.
void observe_loads(const Workspace& space, const std::string& sd, const std::string& discrepancy,
                   const Numbers& errors = {0}) {
  std::string table = "name,value,sd,discrepancy,load\n";
  for (const double load : loads) {
    for (const double error : errors) {
      table += "depth," + std::to_string(2 * load + error) + "," + sd + "," + discrepancy + "," +
               std::to_string(load) + "\n";
    }
  }
  space.write("observations.csv", table);
}

/// Within four Monte Carlo errors, for the draws' variable in this row of the summary.
void check_normal_summary(const Workspace& space, double mean, double sd, std::size_t row = 0) {
  const auto cell = [&](const char* column) {
    return space.column("out/summary.csv", column).at(row);
  };
  CHECK_THAT(cell("mean"), WithinAbs(mean, 4 * cell("mcse_mean")));
  CHECK_THAT(cell("sd"), WithinAbs(sd, 4 * sd / std::sqrt(cell("ess_tail"))));
}

}  // namespace

TEST_CASE("every method calibrates to observations at several settings") {
  const Workspace space;
  const bool crossed = GENERATE(true, false);
  const std::string method = GENERATE("ep --trajectories 100", "eup", "plug-in", "rkpcn");
  CAPTURE(crossed, method);
  write_load_problem(space, crossed);
  observe_loads(space, "0.3", "");
  if (method == "rkpcn" && !crossed) return space.refuse(calibrate + "--method rkpcn", "crossed");
  space.succeed(calibrate + "--method " + method);
  check_normal_summary(space, 2, 0.3 / std::sqrt(30));
  CHECK(space.header("out/draws.csv") == Names{".chain", ".iteration", ".draw", "slope"});
  CHECK(space.column("out/predictive.csv", "load") == loads);
  CHECK(space.read("out/warnings.csv").starts_with("code,subject,message"));
  CHECK_THAT(space.read("out/warnings.csv"), !says("misfit"));
}

TEST_CASE("an sd that names a prior is inferred") {
  const Workspace space;
  write_load_problem(space, true);
  space.write("priors.csv", space.read("priors.csv") + "sigma,loguniform,0.001,100\n");
  observe_loads(space, "sigma", "", {-0.2, 0, 0.2});
  space.succeed(calibrate + "--method eup");
  // The slope has a t distribution with 11 degrees of freedom, and sigma^2 is 0.32 / chi^2.
  check_normal_summary(space, 2, std::sqrt(0.32 / 9 / 90));
  CHECK(space.header("out/draws.csv").back() == "sigma");
  CHECK_THAT(space.column("out/summary.csv", "mean")[1],
             WithinAbs(0.4 * std::tgamma(5) / std::tgamma(5.5),
                       4 * space.column("out/summary.csv", "mcse_mean")[1]));
}

TEST_CASE("a question mark gets a default prior, which the results state") {
  const Workspace space;
  write_load_problem(space, true);
  observe_loads(space, "?", "?", {-0.2, 0, 0.2});
  CHECK_THAT(space.succeed(calibrate + quickly).err, says("default prior"));
  CHECK_THAT(space.read("out/report.html"), says("default prior"));
  CHECK(space.header("out/draws.csv") == Names{".chain", ".iteration", ".draw", "slope", "sd_depth",
                                               "discrepancy_depth", "discrepancy_length"});
}

TEST_CASE("reality is predicted at any setting, from the runs or a saved emulator") {
  const Workspace space;
  write_load_problem(space, false);
  observe_loads(space, "0.3", "");
  space.write("wanted.csv", "load\n2.5\n");
  space.succeed(calibrate + quickly + "--predict-at wanted.csv");
  space.succeed("predict --emulator out/emulator.txt --inputs wanted.csv --out again.csv" +
                data_flags + quickly);
  const double sd = 2.5 * 0.3 / std::sqrt(30);
  // The 95% quantile's error is 2.1 sd / sqrt(ESS).
  const double error = 2.1 * sd / std::sqrt(space.column("out/summary.csv", "ess_tail")[0]);
  for (const char* file : {"out/reality.csv", "again.csv"}) {
    CHECK(space.column(file, "load") == Numbers{2.5});
    CHECK_THAT(space.column(file, "reality_q95")[0], WithinAbs(5 + 1.645 * sd, 4 * error));
    CHECK(space.column(file, "reality_q95") == space.column(file, "simulator_q95"));
  }
  space.write("points.csv", "slope,load\n1.5,3\n");
  space.succeed("predict --emulator out/emulator.txt --inputs points.csv --out plain.csv");
  CHECK_THAT(space.column("plain.csv", "depth_mean")[0],
             WithinAbs(4.5, 4 * space.column("plain.csv", "depth_noisy_sd")[0]));
}

TEST_CASE("a discrepancy lets reality follow data that the simulator cannot") {
  const Workspace space;
  write_load_problem(space, true);
  const auto observe = [&](const std::string& discrepancy) {
    std::string table = "name,value,sd,discrepancy,load\n";
    for (const double load : loads)
      table += "depth," + std::to_string(1 + 1.5 * load) + ",0.02," + discrepancy + "," +
               std::to_string(load) + "\n";
    space.write("observations.csv", table);
    space.succeed(calibrate + quickly);
  };
  observe("");
  CHECK_THAT(space.read("out/warnings.csv"), says("\nmisfit,depth,"));
  CHECK_THAT(space.read("out/report.html"), says("Do not rely on these intervals"));
  observe("?");
  CHECK_THAT(space.read("out/warnings.csv"), !says("misfit"));
  CHECK(space.column("out/reality.csv", "reality_q5")[0] < 2.5);
  CHECK(space.column("out/reality.csv", "reality_q95")[0] > 2.5);
  CHECK(space.column("out/reality.csv", "simulator_median")[0] <
        space.column("out/reality.csv", "reality_q5")[0]);
}

TEST_CASE("design, check and suggest work with controls and unknown noise") {
  const Workspace space;
  write_load_problem(space, GENERATE(true, false));
  space.write("priors.csv", space.read("priors.csv") + "sigma,loguniform,0.1,0.5\n");
  observe_loads(space, "sigma", "", {-0.2, 0.2});

  space.succeed("design --count 7 --out spread.csv" + data_flags);
  CHECK(space.header("spread.csv") == Names{"load", "slope", "depth"});
  CHECK(space.column("spread.csv", "load").size() == 7);
  space.succeed("design --count 7 --crossed --out crossed.csv" + data_flags);
  CHECK(std::ranges::count(space.column("crossed.csv", "load"), 3.0) == 7);

  space.succeed("suggest --runs runs.csv --count 4 --out next.csv" + data_flags);
  const Numbers slopes = space.column("next.csv", "slope");
  // The fourth run explores.
  for (std::size_t run = 0; run < 3; ++run) CHECK_THAT(slopes[run], WithinAbs(2, 0.2));
  for (const double load : space.column("next.csv", "load"))
    CHECK(std::ranges::count(loads, load) == 1);

  space.succeed("check --runs runs.csv --method eup --out scores.csv" + data_flags);
  const double tests = space.column("scores.csv", "runs")[0];
  CHECK(space.column("scores.csv", "coverage")[0] > 0.9 - 4 * std::sqrt(0.09 / tests));
}

TEST_CASE("bad observations get their file, row, column and cause") {
  const Workspace space;
  write_load_problem(space, true);
  const std::string priors = space.read("priors.csv");
  const auto refuse = [&](const std::string& row, const std::string& message) {
    space.write("observations.csv", "name,value,sd,load\ndepth,2,0.1,1\n" + row + "\n");
    space.refuse(calibrate, message);
    CHECK_FALSE(space.has("out"));
  };
  refuse("depth,4,0.1,", "observations.csv, row 3, column \"load\"");
  refuse("depth,4,sigma,2",
         "row 3, column \"sd\": \"sigma\" is not a number, a percentage or ?, and names no prior");
  refuse("depth,4,load,2", "row 3, column \"sd\": \"load\" is a control");
  refuse("depth,4,?,2", "observations.csv, row 3, column \"sd\"");
  refuse("depth,0,5%,2", "row 3, column \"sd\": the sd is 0");
  space.write("priors.csv", priors + "sigma,normal,0.1,0.1\n");
  refuse(
      "depth,4,sigma,2",
      "row 3, column \"sd\": the prior of \"sigma\", in priors.csv, row 4, allows a negative sd");
}

TEST_CASE("a setting outside the runs gets a warning, and an undeclared one a note") {
  const Workspace space;
  write_load_problem(space, true);
  space.write("observations.csv", "name,value,sd,load\ndepth,2,0.3,1\ndepth,12,0.3,6\n");
  space.succeed(calibrate + quickly);
  CHECK_THAT(space.read("out/warnings.csv"), says("\nsetting-outside-runs,load,"));
  space.write("priors.csv", "name,distribution,a,b\nslope,uniform,1,3\n");
  CHECK_THAT(space.succeed(calibrate + quickly).err, says("load,control,"));
}
