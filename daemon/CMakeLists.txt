foreach(folder os state files api links tunnel overview)
  add_subdirectory(${folder})
endforeach()
rldp_library(rldp_daemon USES rldp_api rldp_links rldp_tunnel)

add_executable(rldpd main.cpp)
rldp_source(rldpd)
target_link_libraries(rldpd PRIVATE rldp_daemon CLI11::CLI11)
target_compile_options(rldpd PRIVATE -O0)  # It runs once, and CLI11 takes long to optimize.
rldp_link_first(rldpd rldp_api)
install(TARGETS rldpd RUNTIME DESTINATION ${CMAKE_INSTALL_SBINDIR} COMPONENT runtime)
