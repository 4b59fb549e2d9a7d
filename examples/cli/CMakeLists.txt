find_package(CLI11 2 QUIET)
if(NOT CLI11_FOUND)
  message(WARNING "CLI11 was not found (Debian: libcli11-dev), so the emubayes program is left out")
  return()
endif()

# Parsing flags needs neither Eigen nor speed, so it compiles apart and unoptimised.
add_library(emubayes_cli_flags OBJECT flags.cpp)
target_include_directories(emubayes_cli_flags PRIVATE ${PROJECT_SOURCE_DIR}/include)
target_compile_options(emubayes_cli_flags PRIVATE -O0)
target_link_libraries(emubayes_cli_flags PRIVATE emubayes_support CLI11::CLI11)

file(GLOB_RECURSE cli_sources CONFIGURE_DEPENDS *.cpp)
list(REMOVE_ITEM cli_sources ${CMAKE_CURRENT_SOURCE_DIR}/flags.cpp)
emubayes_executable(emubayes_cli ${cli_sources})
set_target_properties(emubayes_cli PROPERTIES OUTPUT_NAME emubayes)
target_link_libraries(emubayes_cli PRIVATE emubayes_cli_flags emubayes_support)

if(EMUBAYES_INSTALL)
  install(TARGETS emubayes_cli)
endif()
