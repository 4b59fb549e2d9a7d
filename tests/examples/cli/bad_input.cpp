#include <array>
#include <utility>

#include "workspace.hpp"

using namespace test;

TEST_CASE("a fault in a table is refused with its place and cause") {
  const std::string priors = "name,distribution,a,b,lower\n";
  const std::string observations = "name,value,sd\n";
  const std::vector<std::array<std::string, 3>> cases{
      {"priors.csv", priors + "t,unifrom,0,1", "row 2, column \"distribution\": there is no"},
      {"priors.csv", priors + "t,uniform,1,0", "row 2, column \"b\": the upper bound is 0"},
      {"priors.csv", priors + "t,normal,0,-1", "row 2, column \"b\": the sd is -1"},
      {"priors.csv", priors + "t,loguniform,0,1", "row 2, column \"a\": the lower bound is 0"},
      {"priors.csv", priors + "t,lognormal,1000,1", "row 2: this prior reaches beyond"},
      {"priors.csv", priors + "t,uniform,0,1,2", "column \"lower\": 2 leaves nothing"},
      {"priors.csv", priors + "t,normal,0,1,100", "row 2: the prior has no mass"},
      {"priors.csv", priors + "t,loguniform,0.1,1",
       "runs.csv, row 2, column \"t\": the value is 0"},
      {"priors.csv", priors + "t,uniform,0,1\nt,uniform,0,2", "\"t\" is already in row 2"},
      {"priors.csv", priors + "t,uniform,0,1\nT,uniform,0,2", "both \"t\" and \"T\""},
      {"priors.csv", priors + "t,uniform,0,1\n,uniform,0,1", "row 3, column \"name\": the name is"},
      {"priors.csv", priors + ".draw,uniform,0,1", "\".draw\" is reserved"},
      {"observations.csv", observations + "y,500,0", "row 2, column \"sd\": the sd is 0"},
      {"observations.csv", observations + "y,,10", "no row has a value"},
      {"observations.csv", observations + "y,5oo,10", "\"5oo\" is not a number"},
      {"observations.csv", observations + "yy,500,10", "the nearest is \"y\""},
      {"observations.csv", observations + "t,0.5,1", "both an input and an output"},
      {"observations.csv", "name,value\ny,500", "no column \"sd\""},
      {"runs.csv", "t,y\n0.5,1\n0.5,2", "column \"t\": this input is constant"},
      {"runs.csv", "t,y\n0.5,1", "only 1 run"},
      {"runs.csv", "t,y\n0,1\n1,", "row 3, column \"y\": the cell is empty"},
  };
  for (const auto& [file, text, message] : cases) {
    const Workspace space;
    write_line_problem(space);
    space.write(file, text + "\n");
    space.refuse(calibrate, message);
    CHECK(!space.has("out"));
  }
}

TEST_CASE("a bad noise covariance is refused with what is wrong") {
  const Workspace space;
  write_line_problem(space);
  space.tabulate("runs.csv", {"t", "y", "z"}, 5, [](double t) { return Numbers{t, t, t * t}; });
  space.write("observations.csv", "name,value,sd\ny,0.5,1\nz,0.25,1\n");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"y,z\n1,0.5\n0.4,1\n", "row 3, column \"y\": the noise covariance is not symmetric"},
      {"y,z\n1,2\n2,1\n", "noise.csv: the noise covariance is not positive definite"},
      {"y,z\n1,0\n0,1\n0,0\n", "3 rows and 2 columns"},
      {"y,z\n1,0\n0,-1\n", "the variance is -1"},
      {"y\n1\n", "no column \"z\""}};
  for (const auto& [text, message] : cases) {
    space.write("noise.csv", text);
    space.refuse(calibrate + "--noise-covariance noise.csv", message);
  }
  space.refuse(calibrate + "--nugget 0.1 --components 1", "--independent-outputs");
}

TEST_CASE("bad flags are refused before any work") {
  const Workspace space;
  write_line_problem(space);
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "give a command"},
      {"calibrat", "the nearest is \"calibrate\""},
      {"calibrate --priors priors.csv", "--out is required"},
      {"calibrate --out out" + data_flags, "one of --runs and --emulator"},
      {calibrate + "--runs absent.csv", "absent.csv: there is no such file"},
      {calibrate + "--speed 3", "--speed"},
      {calibrate + "--method plugin", "the nearest is \"plug-in\""},
      {calibrate + "--seed -1", "--seed is \"-1\""},
      {calibrate + "--chains 0", "--chains is \"0\"; it must be a whole number from 1"},
      {calibrate + "--method eup --chains 1000 --draws 1000000", "over the limit"},
      {calibrate + "--method rkpcn --rho 1", "--rho is 1"},
      {calibrate + "--nugget nan", "--nugget is \"nan\""},
      {calibrate + "--clip 0", "--clip needs"},
      {calibrate + "--log-likelihood y", "give one of --observations"},
      {calibrate + "--unobserved y", "two columns would be named \"y\""},
      {"check --runs runs.csv --level 90" + data_flags, "--level is 90"}};
  for (const auto& [arguments, message] : cases) space.refuse(arguments, message);
  CHECK(!space.has("out"));
}
