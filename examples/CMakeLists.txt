file(GLOB_RECURSE support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(emubayes_support STATIC ${support_sources})
target_compile_features(emubayes_support PUBLIC cxx_std_20)
target_compile_options(emubayes_support PRIVATE ${EMUBAYES_LIGHT})
target_include_directories(emubayes_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
set_target_properties(emubayes_support PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

add_subdirectory(cli)
add_subdirectory(paper)

add_executable(emubayes-make-tables make_tables.cpp)
target_compile_options(emubayes-make-tables PRIVATE ${EMUBAYES_LIGHT})
target_link_libraries(emubayes-make-tables PRIVATE emubayes_support)

foreach(name first controls gap own_types workflow)
  string(REPLACE "_" "-" program emubayes-${name})
  emubayes_executable(${program} ${name}.cpp)
endforeach()

if(TARGET emubayes_mpi)
  emubayes_executable(emubayes-mpi mpi/ep.cpp)
  target_link_libraries(emubayes-mpi PRIVATE emubayes_mpi)
endif()
