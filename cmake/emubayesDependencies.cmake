# Finds what the library needs, for this project and for its consumers. On failure,
# emubayes_MISSING says what to install.
set(emubayes_MISSING "")

# Asking for version 3.4 would reject Eigen 5.
if(NOT TARGET Eigen3::Eigen)
  find_package(Eigen3 QUIET NO_MODULE)
  if(NOT Eigen3_FOUND OR Eigen3_VERSION VERSION_LESS 3.4)
    string(APPEND emubayes_MISSING "emubayes needs Eigen 3.4 or later (Debian: libeigen3-dev). ")
  endif()
endif()

if(NOT TARGET Boost::headers)
  find_package(Boost 1.74 QUIET CONFIG)
endif()
if(NOT TARGET Boost::headers)
  # Boost's headers alone come without a package file.
  find_path(EMUBAYES_BOOST_INCLUDE_DIR boost/random/sobol.hpp HINTS ${Boost_ROOT} ${BOOST_ROOT}
            PATH_SUFFIXES include)
  if(EMUBAYES_BOOST_INCLUDE_DIR)
    add_library(Boost::headers INTERFACE IMPORTED)
    target_include_directories(Boost::headers INTERFACE ${EMUBAYES_BOOST_INCLUDE_DIR})
  else()
    string(APPEND emubayes_MISSING
           "emubayes needs the headers of Boost 1.74 or later (Debian: libboost-dev). ")
  endif()
endif()

find_package(Threads QUIET)
if(NOT Threads_FOUND)
  string(APPEND emubayes_MISSING "emubayes needs a thread library. ")
endif()
