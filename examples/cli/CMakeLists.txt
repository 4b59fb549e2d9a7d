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

# UM-Bridge needs two more libraries. A packaged cpp-httplib may be built for another standard
# library, so a small program must link first.
add_library(emubayes_umbridge OBJECT simulator/umbridge.cpp)
target_compile_options(emubayes_umbridge PRIVATE -O0)
target_link_libraries(emubayes_umbridge PRIVATE emubayes_support)
option(EMUBAYES_UMBRIDGE "Build the UM-Bridge client, if its libraries are found" ON)
if(EMUBAYES_UMBRIDGE)
  include(${PROJECT_SOURCE_DIR}/cmake/UmBridge.cmake)
endif()

# The samplers' loops are in engine.cpp. The rest reads and writes tables, where compiling for speed
# would take longer than it ever saves.
file(GLOB_RECURSE cli_sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.cpp)
list(REMOVE_ITEM cli_sources flags.cpp simulator/umbridge.cpp)
emubayes_executable(emubayes_cli ${cli_sources})
target_compile_options(emubayes_cli PRIVATE ${EMUBAYES_LIGHT})
set_source_files_properties(engine.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                            COMPILE_OPTIONS "$<$<CONFIG:Release>:-O2>")
set_target_properties(emubayes_cli PROPERTIES OUTPUT_NAME emubayes)
target_link_libraries(emubayes_cli PRIVATE emubayes_cli_flags emubayes_umbridge emubayes_support)

if(EMUBAYES_INSTALL)
  install(TARGETS emubayes_cli)
endif()
