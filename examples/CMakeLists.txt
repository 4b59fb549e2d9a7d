file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(emubayes_support STATIC ${support_sources})
target_compile_features(emubayes_support PUBLIC cxx_std_20)
target_include_directories(emubayes_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
set_target_properties(emubayes_support PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

add_subdirectory(cli)
add_subdirectory(paper)
