if(RLDP_TESTS)
  file(GLOB sources CONFIGURE_DEPENDS *_test.cpp)
  rldp_test(engine_test SOURCES ${sources} LIBRARIES rldp_engine)
endif()
