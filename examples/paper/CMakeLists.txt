find_package(CLI11 QUIET)
if(NOT CLI11_FOUND)
  message(WARNING "CLI11 was not found (Debian: libcli11-dev), so emubayes-paper is left out")
  return()
endif()

# Running, resuming and tabulating replicates, whatever they compute.
file(GLOB study_sources CONFIGURE_DEPENDS study/*.cpp)
add_library(emubayes_study STATIC ${study_sources})
target_link_libraries(emubayes_study PUBLIC emubayes_support PRIVATE emubayes)
set_target_properties(emubayes_study PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

file(GLOB paper_sources CONFIGURE_DEPENDS *.cpp)
emubayes_executable(emubayes-paper ${paper_sources})
target_link_libraries(emubayes-paper PRIVATE emubayes_study emubayes_support CLI11::CLI11)
