if(NOT RLDP_TESTS OR CMAKE_CROSSCOMPILING)
  return()
endif()

set(python_path ${PROJECT_SOURCE_DIR}/lib/python:${PROJECT_SOURCE_DIR}/tests/e2e)
foreach(suite blocking asyncio_client scripted waits frozen container examples install
              distribution confirm files keeping)
  add_test(NAME python.${suite} COMMAND python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${suite}.py)
  set_tests_properties(python.${suite} PROPERTIES LABELS plain SKIP_RETURN_CODE 77 TIMEOUT 900
    ENVIRONMENT "RLDP_BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${python_path};PYTHONDONTWRITEBYTECODE=1")
endforeach()
set_tests_properties(python.install PROPERTIES LABELS tools)
