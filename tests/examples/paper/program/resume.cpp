#include "paired.hpp"

using namespace test;

TEST_CASE("a run resumes where it stopped, and refuses other settings", "[resume]") {
  const Workspace space;
  const std::string run =
      "vsem --out out --replicates 2 --cells 20 --check-cells 10 --grid-trajectories 50 "
      "--trajectories 64 --particles 16 --warmup 100 --steps 200 --anchored 0 --pilot-particles 8 ";
  space.succeed(run + "--threads 2");
  const std::string uninterrupted = space.read("out/summary.csv");
  CHECK_THAT(uninterrupted, says("gp-n4,ep,tv_check,"));

  // What a run leaves if it is killed part of the way through.
  for (const std::string name : {"summary.csv", "replicates.csv", "checkpoints/gp-n8_2.csv",
                                 "checkpoints/clipped-n16_2.csv"}) {
    REQUIRE(std::filesystem::remove(space.path("out/" + name)));
  }
  CHECK_THAT(space.succeed(run + "--threads 1").err, says("10 of 12 replicates are already done"));

  space.refuse(run + "--seed 2", "seed is \"1\", not \"2\"");
  space.refuse(run + "--moves 9", "whose moves is");
  space.refuse("pde --out out", "experiment is \"vsem\"");
  space.refuse("vsem --out out --cells 25", "multiple of 10");
  space.refuse("vsem --out out --replicates 0", "--replicates");
  space.refuse("vsem --out out --seed -1", "--seed");
  CHECK(space.read("out/summary.csv") == uninterrupted);
  check_files(space, 12, {});
}
