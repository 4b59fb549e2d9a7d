if(NOT TARGET emubayes-paper)
  return()
endif()

add_executable(emubayes-study-tests study/runner.cpp)
target_link_libraries(emubayes-study-tests PRIVATE emubayes_study emubayes_testing)
add_test(NAME paper.study COMMAND emubayes-study-tests)

foreach(name deconvolution vsem pde sequential resume)
  add_test(NAME paper.${name}
           COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:emubayes-paper>
                   -DOUT=${CMAKE_CURRENT_BINARY_DIR}/${name}
                   -P ${CMAKE_CURRENT_SOURCE_DIR}/program/${name}.cmake)
endforeach()
