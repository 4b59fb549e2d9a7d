if(NOT TARGET emubayes-paper)
  return()
endif()

add_executable(emubayes-study-tests study/runner.cpp)
target_link_libraries(emubayes-study-tests PRIVATE emubayes_study emubayes_testing)
add_test(NAME paper.study COMMAND emubayes-study-tests)

# These run the program and read its tables, so they need no Eigen.
file(GLOB_RECURSE paper_test_sources CONFIGURE_DEPENDS program/*.cpp)
add_executable(emubayes-paper-tests ${paper_test_sources})
set_target_properties(emubayes-paper-tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(emubayes-paper-tests PRIVATE -O0)
target_compile_definitions(emubayes-paper-tests PRIVATE
                           EMUBAYES_PROGRAM="$<TARGET_FILE:emubayes-paper>")
target_link_libraries(emubayes-paper-tests PRIVATE emubayes_testing emubayes_support)
add_dependencies(emubayes-paper-tests emubayes-paper)
add_dependencies(tests emubayes-paper-tests)

foreach(name deconvolution vsem pde sequential resume)
  add_test(NAME paper.${name} COMMAND emubayes-paper-tests "[${name}]")
endforeach()
