include(${CMAKE_CURRENT_LIST_DIR}/expect.cmake)

expect_status(0 sequential --replicates 9 --batches 2 --trajectories 64 --moves 4 --features 32
                --exact-steps 8000)
expect_files(9 sequential)
expect_median(n30,suggested,w2_whitened_ratio 0 1)
expect_median(n30,suggested,coverage90 0.7 1)
expect_median(n30,noise-floor,w2_whitened 0 1)
