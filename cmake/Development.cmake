# How this project's own programs are compiled. None of it reaches a consumer.
set(EMUBAYES_ARCH "" CACHE STRING "The value of -march, such as native. Empty for none")
set(EMUBAYES_SANITIZE "" CACHE STRING "The value of -fsanitize, such as address,undefined")
option(EMUBAYES_HEADER_ONLY "Build the programs without emubayes::compiled" OFF)
option(EMUBAYES_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
# -O3 takes longer to compile, and the hot loops are vectorised by hand.
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
# For code whose own speed hardly matters. The library's bodies keep -O2.
set(EMUBAYES_LIGHT $<$<CONFIG:Release>:-Og>)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

find_program(EMUBAYES_CCACHE ccache)
if(EMUBAYES_CCACHE AND NOT DEFINED CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${EMUBAYES_CCACHE})
endif()

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion
                    $<$<BOOL:${EMUBAYES_WERROR}>:-Werror>)
if(EMUBAYES_ARCH)
  add_compile_options(-march=${EMUBAYES_ARCH})
endif()

if(EMUBAYES_SANITIZE)
  add_compile_options(-fsanitize=${EMUBAYES_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${EMUBAYES_SANITIZE})
endif()

include(cmake/emubayesCompiled.cmake)

# A program that uses the library. Its sources are compiled as one, since most of a file's cost is
# the Eigen code that they all share.
function(emubayes_executable name)
  add_executable(${name} ${ARGN})
  if(EMUBAYES_HEADER_ONLY)
    target_link_libraries(${name} PRIVATE emubayes::emubayes)
  else()
    target_link_libraries(${name} PRIVATE emubayes::compiled)
  endif()
  list(LENGTH ARGN count)
  if(count GREATER 1)
    set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
endfunction()

# emubayes/mpi.hpp needs only MPI's C interface.
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI QUIET COMPONENTS CXX)
if(MPI_CXX_FOUND)
  add_library(emubayes_mpi INTERFACE)
  target_include_directories(emubayes_mpi SYSTEM INTERFACE ${MPI_CXX_INCLUDE_DIRS})
  target_compile_definitions(emubayes_mpi INTERFACE ${MPI_CXX_COMPILE_DEFINITIONS})
  target_link_libraries(emubayes_mpi INTERFACE ${MPI_CXX_LIBRARIES})
endif()
