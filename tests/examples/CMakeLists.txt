file(GLOB_RECURSE sources CONFIGURE_DEPENDS support/*.cpp)
add_executable(emubayes-support-tests ${sources})
set_target_properties(emubayes-support-tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(emubayes-support-tests PRIVATE -O0)
target_link_libraries(emubayes-support-tests PRIVATE emubayes_support emubayes_testing)
add_test(NAME support COMMAND emubayes-support-tests)
add_dependencies(tests emubayes-support-tests)

add_subdirectory(cli)
add_subdirectory(paper)
if(TARGET emubayes_cli)
  add_test(NAME program_quickstart
           COMMAND ${CMAKE_COMMAND} -DBIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY}
                   -DOUT=${CMAKE_CURRENT_BINARY_DIR}/quickstart
                   -P ${CMAKE_CURRENT_SOURCE_DIR}/quickstart.cmake)
  add_dependencies(tests emubayes_cli_tests emubayes-make-tables emubayes-paper emubayes-study-tests)
endif()
