# Gives the target emubayes_umbridge cpp-httplib and nlohmann-json, if a program links with them.
find_package(nlohmann_json 3.9 QUIET)
find_package(httplib QUIET)
find_package(PkgConfig QUIET)
if(httplib_FOUND)
  set(http httplib::httplib)
elseif(PKG_CONFIG_FOUND)
  pkg_check_modules(httplib QUIET IMPORTED_TARGET GLOBAL cpp-httplib)
  set(http PkgConfig::httplib)
endif()

if(httplib_FOUND AND nlohmann_json_FOUND)
  include(CheckCXXSourceCompiles)
  set(CMAKE_REQUIRED_LIBRARIES ${http} nlohmann_json::nlohmann_json Threads::Threads)
  check_cxx_source_compiles([[
    #include <httplib.h>
    #include <nlohmann/json_fwd.hpp>
    int main() { httplib::Client client{std::string("http://localhost")}; }
  ]] EMUBAYES_HTTPLIB_LINKS)
endif()

if(EMUBAYES_HTTPLIB_LINKS AND httplib_FOUND AND nlohmann_json_FOUND)
  target_compile_definitions(emubayes_umbridge PUBLIC EMUBAYES_UMBRIDGE)
  target_link_libraries(emubayes_umbridge PUBLIC ${CMAKE_REQUIRED_LIBRARIES})
else()
  message(STATUS "cpp-httplib or nlohmann-json is missing or does not link, so --umbridge is left out")
endif()
