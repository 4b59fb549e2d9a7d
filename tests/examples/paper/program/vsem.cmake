include(${CMAKE_CURRENT_LIST_DIR}/expect.cmake)

expect_status(0 vsem --replicates 9 --cells 40 --grid-trajectories 1000 --check-cells 50
                --trajectories 500 --steps 5000 --anchored 1)
expect_files(54 vsem_coverage vsem_distances)

# The EUP collapses on the plain GP, the EP does not, and clipping repairs both.
expect_median(gp-n4,eup,coverage90 0 0.05)
expect_median(gp-n8,eup,coverage90 0 0.05)
foreach(runs 4 8 16)
  expect_median(gp-n${runs},ep,coverage90 0.2 1)
  expect_median(clipped-n${runs},eup,coverage90 0.3 1)
  expect_median(clipped-n${runs},ep,coverage90 0.55 1)
  foreach(emulator gp clipped)
    expect_median(${emulator}-n${runs},sample-ep,tv 0 0.3)
    expect_median(${emulator}-n${runs},ep,tv_check 0 0.15)
  endforeach()
endforeach()

# Without anchors, RKpCN drifts towards the EUP.
expect_median(gp-n4,rkpcn-0.99,tv 0.35 1)
expect_median(gp-n4,anchored-0.99,tv 0 0.35)
