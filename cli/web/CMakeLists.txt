find_package(Threads REQUIRED)
set(RLDP_D3 /usr/share/javascript/d3/d3.min.js CACHE STRING "Where rldpctl web finds version 3 of D3")

# The page's own files are compiled in, each as a raw string.
foreach(name index.html page.css page.js graph.js)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/${name})
  file(READ page/${name} text)
  file(CONFIGURE OUTPUT page/${name}.inc CONTENT "R\"page(@text@)page\"\n" @ONLY)
endforeach()

rldp_library(rldp_web USES rldp_cli)
target_link_libraries(rldp_web PRIVATE Boost::headers Threads::Threads)
target_include_directories(rldp_web PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_compile_definitions(rldp_web PRIVATE RLDP_D3="${RLDP_D3}")
target_compile_options(rldp_web PRIVATE -O0)  # Beast takes long to optimize.
