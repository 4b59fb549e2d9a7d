#include "workspace.hpp"

using namespace test;

namespace {

void check_first_input(const Workspace& space, double mean, double sd) {
  const auto cell = [&](const char* column) {
    return space.column("out/summary.csv", column).at(0);
  };
  CHECK_THAT(cell("mean"), WithinAbs(mean, 4 * cell("mcse_mean")));
  CHECK_THAT(cell("sd"), WithinAbs(sd, 4 * sd / std::sqrt(cell("ess_tail"))));
}

}  // namespace

TEST_CASE("observations may be repeated, missing or have a percentage for an sd") {
  const Workspace space;
  write_line_problem(space);
  const auto observe = [&](const std::string& rows) {
    space.write("observations.csv", "name,value,sd\n" + rows);
    return space.succeed(calibrate + quickly).err;
  };
  observe("y,490,10\ny,500,10\n");
  check_first_input(space, 0.495, 0.01 / std::sqrt(2));
  CHECK_THAT(observe("y,NA,10\ny,400,10\n"), says("row 2"));
  check_first_input(space, 0.4, 0.01);
  observe("y,400,5%\n");
  check_first_input(space, 0.4, 0.02);
}

TEST_CASE("a fixed input is held at its value, though the runs vary it") {
  const Workspace space;
  int run = 0;
  space.tabulate("runs.csv", {"shift", "t", "y"}, 20, [&](double t) {
    const double shift = (run++ * 7 % 20) * 10.0;
    return Numbers{shift, t, 1000 * t + shift};
  });
  space.write("observations.csv", "name,value,sd\ny,500,10\n");
  const std::string row = GENERATE("shift,fixed,100,", "shift,uniform,100,100");
  space.write("priors.csv", "name,distribution,a,b\n" + row + "\nt,uniform,0,1\n");
  space.succeed(calibrate + quickly);
  check_first_input(space, 0.4, 0.01);
  CHECK(space.header("out/draws.csv").size() == 4);
}

TEST_CASE("data that say nothing leave each kind of prior as it is") {
  const Workspace space;
  write_line_problem(space);
  space.write("observations.csv", "name,value,sd\ny,500,1e9\n");
  const auto with = [&](const std::string& law, double mean, double sd) {
    CAPTURE(law);
    space.write("priors.csv", "name,distribution,a,b,lower,upper\nt," + law + "\n");
    space.succeed(calibrate + "--method plug-in");
    check_first_input(space, mean, sd);
    CHECK_THAT(space.read("out/warnings.csv"), !says("prior-bound"));
  };
  with("halfnormal,0.2,,,", 0.2 * 0.79788, 0.2 * 0.60281);
  with("gamma,9,0.05,,", 0.45, 0.15);
  with("beta,1,3,0.2,0.6", 0.3, 0.4 * std::sqrt(3.0 / 80));
}

TEST_CASE("data that no input explains, or that push against a bound, get their warnings") {
  const Workspace space;
  write_line_problem(space);
  const auto warnings = [&](const std::string& rows) {
    space.write("observations.csv", "name,value,sd\n" + rows);
    space.succeed(calibrate + quickly);
    return space.read("out/warnings.csv");
  };
  // Each is only two sds from their mean.
  std::string scattered;
  for (int i = 0; i < 10; ++i) scattered += "y,480,10\ny,520,10\n";
  CHECK_THAT(warnings(scattered), says("\nmisfit,y,"));
  CHECK_THAT(warnings("y,1020,10\n"), says("\nprior-bound,t,"));
  CHECK_THAT(warnings("y,970,10\n"), !says("prior-bound"));
}
