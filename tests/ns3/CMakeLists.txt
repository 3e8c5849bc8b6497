if(RLDP_TESTS AND RLDP_LAB AND RLDP_NS3)
  rldp_test(ns3_test SOURCES air_test.cpp medium_test.cpp LABEL ns3 LIBRARIES rldp_ns3 rldp_commands)
  add_dependencies(ns3_test rldp-lab rldp-lab-ns3)
endif()
