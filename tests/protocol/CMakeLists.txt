if(RLDP_TESTS AND RLDP_LAB)
  add_library(test_mesh STATIC mesh.cpp)
  target_link_libraries(test_mesh PUBLIC rldp_sim GTest::gmock)

  file(GLOB sources CONFIGURE_DEPENDS *_test.cpp)
  list(FILTER sources EXCLUDE REGEX week_test)
  rldp_test(protocol_test SOURCES ${sources} LIBRARIES test_mesh)
  rldp_test(week_test SOURCES week_test.cpp LIBRARIES test_mesh LABEL tools)
endif()
