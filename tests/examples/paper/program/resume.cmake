include(${CMAKE_CURRENT_LIST_DIR}/expect.cmake)

set(run vsem --cells 20 --grid-trajectories 50 --trajectories 64 --particles 16 --warmup 100
        --steps 200 --anchored 0 --pilot-particles 8)
expect_status(0 ${run} --replicates 2 --threads 2)
file(READ "${OUT}/summary.csv" uninterrupted)

# What a run leaves if it is killed part of the way through.
file(REMOVE "${OUT}/summary.csv" "${OUT}/replicates.csv" "${OUT}/checkpoints/gp-n8_2.csv"
     "${OUT}/checkpoints/clipped-n16_2.csv")
expect_status(0 ${run} --replicates 2 --threads 1)
expect_match("${log}" "10 of 12 replicates are already done")

expect_status(2 ${run} --seed 2)
expect_match("${log}" "seed is \"1\", not \"2\"")
expect_status(2 ${run} --moves 9)
expect_match("${log}" "whose moves is")
expect_status(2 pde)
expect_match("${log}" "experiment is \"vsem\"")
expect_status(2 vsem --cells 25)
expect_match("${log}" "multiple of 10")
expect_status(2 vsem --replicates 0)
expect_status(2 vsem --seed -1)

file(READ "${OUT}/summary.csv" resumed)
if(NOT resumed STREQUAL uninterrupted)
  message(SEND_ERROR "Resuming, or a refused run, changed the summary")
endif()
expect_files(12)
