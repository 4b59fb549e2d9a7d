// The number after a comparison is the usual size of its effect, in standard errors.
#include "paired.hpp"

using namespace test;

TEST_CASE("deconvolution: coverage is nominal, and RKpCN nears the EP", "[deconvolution]") {
  const Workspace space;
  space.succeed(
      "deconvolution --out out --threads 1 --replicates 6 --warmup 2000 --steps 12000 --draws 500 "
      "--anchored 0 --trajectories 64 --moves 8 --exact-draws 1000");
  check_files(space, 6,
              {"deconvolution_example", "deconvolution_coverage", "deconvolution_distances",
               "deconvolution_scaling"});
  // The run fails unless each of these formulas agrees with the library's closed forms.
  CHECK(support::Table::read(space.path("out/scaling.csv")).rows() == 500);

  // The emulator's bias is drawn from its own covariance, so the expected coverage of both is
  // exactly 0.9. Student's t with 5 degrees of freedom is beyond 8 once in 2,000 times.
  const Replicates run(space);
  for (const char* method : {"ep", "eup"}) {
    const Estimate coverage = estimate_from(run.values(method, "coverage90"));
    CAPTURE(method);
    CHECK_THAT(coverage.mean, WithinAbs(0.9, 8 * coverage.error));
    run.check_above("coverage90", method, "plug-in");  // 25
  }
  run.check_above("w2", "cut", "rkpcn-0.95");         // 10
  run.check_above("w2", "rkpcn-0.9", "rkpcn-0.99");   // 14
  run.check_above("w2", "rkpcn-0.95", "rkpcn-0.99");  // 8
  run.check_above("w2", "rkpcn-0.9", "sample-ep");    // 14
}

TEST_CASE("VSEM: the EUP collapses, the EP does not, and clipping repairs it", "[vsem]") {
  const Workspace space;
  space.succeed(
      "vsem --out out --threads 1 --replicates 10 --cells 20 --grid-trajectories 500 "
      "--trajectories 200 --particles 16 --features 32 --warmup 500 --steps 2000 --draws 2000 "
      "--anchored 1");
  check_files(space, 60, {"vsem_coverage", "vsem_distances"});

  const Replicates plain(space, "gp");
  plain.check_above("coverage90", "ep", "eup");  // 8
  plain.check_above("tv", "eup", "plug-in");     // 13
  plain.check_above("tv", "eup", "sample-ep");   // 23
  plain.check_above("tv", "cut", "sample-ep");   // 12
  // Without anchors, RKpCN drifts towards the EUP.
  plain.check_above("tv", "rkpcn-0.99", "anchored-0.99");  // 13
  plain.check_above("tv", "cut", "anchored-0.99");         // 10

  const Replicates clipped(space, "clipped");
  clipped.check_above("coverage90", "ep", "plug-in");   // 9
  clipped.check_above("coverage90", "eup", "plug-in");  // 6
  clipped.check_above("tv", "plug-in", "eup");          // 7
  clipped.check_above("tv", "cut", "sample-ep");        // 10
  clipped.check_above("tv", "cut", "anchored-0.99");    // 9
}

TEST_CASE("PDE: the plug-in under-covers, and the EUP is near the baseline", "[pde]") {
  const Workspace space;
  space.succeed(
      "pde --out out --threads 1 --replicates 8 --trajectories 64 --particles 16 --moves 2 "
      "--features 32 --warmup 500 --steps 500 --draws 400 --exact-steps 1000 --anchored 0 "
      "--pilot-particles 8 --distance-draws 200");
  check_files(space, 24, {"pde_coverage", "pde_distances"});
  const Replicates run(space);
  run.check_above("coverage90", "ep", "plug-in");   // 7
  run.check_above("coverage90", "eup", "plug-in");  // 6
  run.check_above("sinkhorn", "cut", "eup");        // 7
}

TEST_CASE("suggested runs bring the EP nearer to the exact posterior", "[sequential]") {
  const Workspace space;
  space.succeed(
      "sequential --out out --threads 1 --replicates 10 --batches 2 --trajectories 64 "
      "--particles 32 --moves 4 --features 16 --exact-steps 2000 --draws 400 --distance-draws 300");
  check_files(space, 10, {"sequential"});
  const Replicates run(space);
  run.check_above("sinkhorn", "suggested", "noise-floor");  // 8
  // This effect is only about 4 standard errors, which is enough to assert its sign.
  run.check_above("w2_whitened", "space-filling", "suggested", 0);
}
