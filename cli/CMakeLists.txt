rldp_library(rldp_cli USES rldp_config nlohmann_json::nlohmann_json)

add_executable(rldpctl main.cpp)
rldp_source(rldpctl)
target_link_libraries(rldpctl PRIVATE rldp_cli CLI11::CLI11)

# The static programs are for routers, which have no room for these two.
if(NOT STATIC_ROOT)
  add_subdirectory(web)
  target_link_libraries(rldpctl PRIVATE rldp_web)
  target_compile_definitions(rldpctl PRIVATE RLDP_HAS_WEB)
  pkg_check_modules(PCAP IMPORTED_TARGET libpcap>=1.10)
endif()
if(PCAP_FOUND)
  add_subdirectory(decode)
  target_link_libraries(rldpctl PRIVATE rldp_decode)
  target_compile_definitions(rldpctl PRIVATE RLDP_HAS_DECODE)
endif()
install(TARGETS rldpctl RUNTIME COMPONENT runtime)

# Its work is done in the client library, and CLI11 and JSON take long to optimize.
target_compile_options(rldp_cli PRIVATE -O0)
target_compile_options(rldpctl PRIVATE -O0)
rldp_link_first(rldpctl rldp_client)
