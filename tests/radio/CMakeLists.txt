if(RLDP_TESTS)
  rldp_test(radio_test SOURCES diagnosis_test.cpp hearing_test.cpp holder_test.cpp wlan_test.cpp
            replies_test.cpp
            LIBRARIES rldp_cli)
endif()
