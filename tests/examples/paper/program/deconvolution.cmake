include(${CMAKE_CURRENT_LIST_DIR}/expect.cmake)

expect_status(0 deconvolution --replicates 2 --warmup 2000 --steps 18000 --draws 500 --anchored 0
                --trajectories 64)
expect_files(2 deconvolution_example deconvolution_coverage deconvolution_distances
               deconvolution_scaling)
expect_median(deconvolution,plug-in,coverage90 0 0.5)
expect_median(deconvolution,eup,coverage90 0.75 1)
expect_median(deconvolution,ep,coverage90 0.75 1)

# The samplers near the closed-form EP in this order, even with so little effort.
expect_median(deconvolution,cut,w2 5.5 7.5)
expect_median(deconvolution,rkpcn-0.99,w2 2 4.5)
expect_median(deconvolution,sample-ep,w2 0 3.5)

# The run fails unless each of these formulas agrees with the library's closed forms.
file(STRINGS "${OUT}/scaling.csv" rows REGEX "^[0-9]")
list(LENGTH rows count)
expect_match("${count}" "^500$")
