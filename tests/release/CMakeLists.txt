if(NOT RLDP_TESTS OR NOT RLDP_LAB OR CMAKE_CROSSCOMPILING)
  return()
endif()

# These need the released version in $RLDP_RELEASED, which scripts/test-release.sh builds.
foreach(suite applications network stored)
  add_test(NAME release.${suite} COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${suite}.py)
  set_tests_properties(release.${suite} PROPERTIES LABELS release SKIP_RETURN_CODE 77 TIMEOUT 900
    ENVIRONMENT "RLDP_BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/e2e")
endforeach()
