#include <algorithm>

#include "workspace.hpp"

using namespace test;

TEST_CASE("design puts one run in each slice of every prior") {
  const Workspace space;
  space.write("priors.csv", "name,distribution,a,b\nx,uniform,2,18\nk,loguniform,1,65536\n");
  space.write("observations.csv", "name,value,sd\ny,,\n");
  const std::string design = "design --count 16 --outputs z" + data_flags + GENERATE("", "--sobol");
  space.succeed(design + " --out runs.csv");
  CHECK(space.header("runs.csv") == Names{"x", "k", "y", "z"});
  Numbers x = space.column("runs.csv", "x");
  Numbers k = space.column("runs.csv", "k");
  REQUIRE(x.size() == 16);
  std::ranges::sort(x);
  std::ranges::sort(k);
  for (std::size_t i = 0; i < x.size(); ++i) {
    CHECK(std::floor(x[i] - 2) == static_cast<double>(i));
    CHECK(std::floor(std::log2(k[i])) == static_cast<double>(i));
  }
  CHECK(std::isnan(space.column("runs.csv", "y")[0]));
  CHECK(space.succeed(design).out == space.read("runs.csv"));
  CHECK(space.succeed(design + " --seed 1").out != space.read("runs.csv"));
}

TEST_CASE("predict takes and gives the user's units") {
  const Workspace space;
  space.tabulate("runs.csv", {"k", "y"}, 15,
                 [](double x) { return Numbers{std::exp(6 * x), std::sin(6 * x)}; });
  space.write("priors.csv", "name,distribution,a,b\nk,loguniform,1,400\n");
  space.write("observations.csv", "name,value,sd\ny,0.5,0.5\n");
  space.succeed(calibrate + quickly);
  space.write("points.csv", "k\n10\n100\n1e6\n");
  const std::string predict = "predict --emulator out/emulator.txt --inputs points.csv";
  CHECK_THAT(space.succeed(predict + " --out at.csv").err,
             says("extrapolates in input \"k\" at 1 point: the runs span 1 to 403.429"));
  CHECK(space.header("at.csv") == Names{"k", "y_mean", "y_latent_sd", "y_noisy_sd"});
  CHECK(space.column("at.csv", "k") == Numbers{10, 100, 1e6});
  CHECK_THAT(space.column("at.csv", "y_mean")[0], WithinAbs(std::sin(std::log(10)), 0.002));
  CHECK_THAT(space.column("at.csv", "y_mean")[1], WithinAbs(std::sin(std::log(100)), 0.002));
  CHECK(space.column("at.csv", "y_latent_sd")[0] < 0.02);
  CHECK(space.column("at.csv", "y_latent_sd")[2] > 0.2);

  space.refuse(predict + " --out points.csv", "would be overwritten");
  space.write("points.csv", "k\n10\n0\n");
  space.refuse(predict, "points.csv, row 3, column \"k\": the value is 0; it must be above 0");
  space.write("out/emulator.txt", space.read("out/emulator.txt").substr(0, 300));
  space.refuse(predict, "out/emulator.txt: the emulator file is truncated");
}

TEST_CASE("check finds the nominal coverage and width for a good emulator") {
  const Workspace space;
  space.tabulate("runs.csv", {"k", "y"}, 60,
                 [](double x) { return Numbers{std::exp(x), 1000 * x}; });
  space.write("priors.csv", "name,distribution,a,b\nk,loguniform,0.9,3\n");
  space.write("observations.csv", "name,value,sd\ny,500,10\n");
  const Outcome outcome = space.succeed(
      "check --runs runs.csv --out scores.csv --folds 3 "
      "--trajectories 16 --chains 2 --level 0.8" +
      data_flags);
  CHECK_THAT(outcome.out,
             says("80% intervals") && says("60 held-out runs") && says("plug-in holds"));
  REQUIRE(space.column("scores.csv", "runs") == Numbers{60, 60, 60});
  for (const double coverage : space.column("scores.csv", "coverage")) {
    CHECK_THAT(coverage, WithinAbs(0.8, 0.18));
  }
  // The sd of log k is 0.01, and the mean of k is e - 1.
  for (const double width : space.column("scores.csv", "mean_width")) {
    CHECK_THAT(width, WithinRel(2 * 1.2816 * 0.01 * 1.718, 0.08));
  }
}

TEST_CASE("check tests a sample of a large design, and says so") {
  const Workspace space;
  write_line_problem(space);
  space.tabulate("runs.csv", {"t", "y"}, 101, [](double t) { return Numbers{t, 1000 * t}; });
  const Outcome outcome = space.succeed(
      "check --runs runs.csv --folds 2 --method plug-in --chains 1 --draws 50" + data_flags);
  CHECK_THAT(outcome.err, says("testing 40 of the 101 runs"));
  CHECK_THAT(outcome.out, says("40 held-out runs"));
}

TEST_CASE("suggest proposes runs where the posterior is") {
  const Workspace space;
  space.tabulate("runs.csv", {"k", "y"}, 6,
                 [](double x) { return Numbers{std::exp(5 * x), std::exp(2 * x)}; });
  space.write("priors.csv", "name,distribution,a,b\nk,loguniform,1,148\n");
  space.write("observations.csv", "name,value,sd\ny,4.055,0.05\n");  // At log k = 3.5.
  space.succeed(calibrate + quickly);
  const std::string source =
      GENERATE("--runs runs.csv", "--emulator out/emulator.txt --posterior out/draws.csv");
  space.succeed("suggest --count 3 --out next.csv " + source + data_flags);
  CHECK(space.header("next.csv") == Names{"k", "y"});
  const Numbers k = space.column("next.csv", "k");
  REQUIRE(k.size() == 3);
  CHECK_THAT(std::log(k[0]), WithinAbs(3.5, 0.25));
  CHECK(k[1] != k[0]);

  space.write("other.csv", "k\n20\n500\n");
  space.refuse("suggest --runs runs.csv --posterior other.csv" + data_flags,
               "other.csv, row 3, column \"k\": 500 is outside the prior");
}

TEST_CASE("the version and the help go to standard output") {
  const Workspace space;
  CHECK(space.succeed("--version").out.starts_with("emubayes 1."));
  CHECK_THAT(space.succeed("--help").out, says("suggest"));
  CHECK_THAT(space.succeed("calibrate --help").out, says("--noise-covariance"));
}
