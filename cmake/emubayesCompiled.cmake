# Defines emubayes::compiled, for this project and for its consumers: a static library of the bodies
# that are not templates. It is built only if something links it.
if(TARGET emubayes_compiled OR CMAKE_VERSION VERSION_LESS 3.19)
  return()
endif()
cmake_policy(VERSION 3.19...3.25)

set(emubayes_source "${CMAKE_CURRENT_BINARY_DIR}/emubayes_implementation.cpp")
file(CONFIGURE OUTPUT "${emubayes_source}" CONTENT "#include <emubayes/implementation.hpp>\n")
add_library(emubayes_compiled STATIC EXCLUDE_FROM_ALL "${emubayes_source}")
add_library(emubayes::compiled ALIAS emubayes_compiled)
target_link_libraries(emubayes_compiled PUBLIC emubayes::emubayes)
target_compile_definitions(emubayes_compiled PUBLIC EMUBAYES_SEPARATE_COMPILATION)
# Shared libraries and Python modules can link it too.
set_target_properties(emubayes_compiled PROPERTIES POSITION_INDEPENDENT_CODE ON)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # Otherwise GCC would not inline one position-independent body into another.
  target_compile_options(emubayes_compiled PRIVATE -fno-semantic-interposition)
endif()

# The bodies must have the -march, the optimisation and the Eigen macros of the code that calls them.
# So once every target is known, they take the flags of the first one that links emubayes::compiled.
function(emubayes_adopt_flags)
  set(folders "${CMAKE_SOURCE_DIR}")
  while(folders)
    list(POP_FRONT folders folder)
    get_directory_property(targets DIRECTORY "${folder}" BUILDSYSTEM_TARGETS)
    foreach(target IN LISTS targets)
      get_target_property(libraries ${target} LINK_LIBRARIES)
      if("emubayes::compiled" IN_LIST libraries)
        target_compile_options(emubayes_compiled PRIVATE $<TARGET_PROPERTY:${target},COMPILE_OPTIONS>)
        target_compile_definitions(emubayes_compiled PRIVATE $<TARGET_PROPERTY:${target},COMPILE_DEFINITIONS>)
        return()
      endif()
    endforeach()
    get_directory_property(below DIRECTORY "${folder}" SUBDIRECTORIES)
    list(APPEND folders ${below})
  endwhile()
endfunction()

if(NOT CMAKE_PROJECT_NAME STREQUAL "emubayes")
  cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL emubayes_adopt_flags)
endif()
