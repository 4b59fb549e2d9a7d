include(${CMAKE_CURRENT_LIST_DIR}/expect.cmake)

expect_status(0 pde --replicates 9 --trajectories 64 --moves 4 --features 32 --warmup 1000
                --steps 2000 --exact-steps 8000 --max-anchors 8 --pilot-particles 8)
expect_files(27 pde_coverage pde_distances)
foreach(runs 10 20 30)
  expect_median(n${runs},plug-in,coverage90 0 0.35)
  # Whitened samples in 6 dimensions are about this far apart even when they share a law.
  expect_median(n${runs},noise-floor,sinkhorn 1.2 2.5)
endforeach()
expect_median(n30,ep,coverage90 0.4 1)
expect_median(n30,eup,coverage90 0.6 1)
expect_median(n30,anchored-0.99,anchors 8 8)
