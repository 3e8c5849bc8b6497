if(RLDP_TESTS)
  rldp_test(daemon_test
    SOURCES client_test.cpp service_test.cpp settings_test.cpp text_test.cpp tunnel_test.cpp
    LIBRARIES rldp_api rldp_tunnel)
endif()

if(RLDP_FUZZ)
  add_executable(fuzz_requests fuzz_requests.cpp)
  rldp_source(fuzz_requests)
  target_link_libraries(fuzz_requests PRIVATE rldp_api)
  target_link_options(fuzz_requests PRIVATE -fsanitize=fuzzer)
endif()
