# test_installed.py is run by scripts/test/install.sh, against each installation that it makes.
if(RLDP_TESTS AND RLDP_C_LIBRARY)
  rldp_test(c_library_test SOURCES c_library_test.cpp LIBRARIES rldp_c rldp_client)
endif()
