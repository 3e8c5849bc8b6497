if(RLDP_TESTS AND RLDP_LAB)
  rldp_test(research_test SOURCES evaluation_test.cpp model_test.cpp rivals_test.cpp
            LIBRARIES rldp_model rldp_paper)
endif()
