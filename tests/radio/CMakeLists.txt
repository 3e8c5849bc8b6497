if(RLDP_TESTS)
  file(GLOB sources CONFIGURE_DEPENDS *_test.cpp)
  rldp_test(radio_test SOURCES ${sources} LIBRARIES rldp_api rldp_cli rldp_links)
endif()
