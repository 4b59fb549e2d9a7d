find_package(benchmark REQUIRED)

emubayes_executable(emubayes-bench-step step.cpp)
target_include_directories(emubayes-bench-step PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(emubayes-bench-step PRIVATE benchmark::benchmark)

emubayes_executable(emubayes-bench-job job.cpp)
emubayes_executable(emubayes-bench-modes modes.cpp)

add_custom_target(benchmarks DEPENDS emubayes-bench-step emubayes-bench-job emubayes-bench-modes)

if(TARGET emubayes_support)
  emubayes_executable(emubayes-bench-accuracy accuracy/main.cpp)
  target_link_libraries(emubayes-bench-accuracy PRIVATE emubayes_support)
  add_dependencies(benchmarks emubayes-bench-accuracy)
endif()
