if(NOT RLDP_TESTS OR CMAKE_CROSSCOMPILING)
  return()
endif()

foreach(example chat echo)
  add_executable(example_${example} ${PROJECT_SOURCE_DIR}/examples/${example}.cpp)
  rldp_source(example_${example})
  target_compile_options(example_${example} PRIVATE -O0)
  target_link_libraries(example_${example} PRIVATE rldp_client)
  set_target_properties(example_${example} PROPERTIES
                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
endforeach()

add_library(stepped_clock MODULE stepped_clock.cpp)
target_compile_options(stepped_clock PRIVATE -fno-sanitize=all)
target_link_options(stepped_clock PRIVATE -fno-sanitize=all)
set_target_properties(stepped_clock PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

# These drive the programs from outside, as applications do.
file(GLOB suite_files CONFIGURE_DEPENDS test_*.py)
foreach(suite_file ${suite_files})
  string(REGEX REPLACE ".*/test_(.*)\\.py$" "\\1" suite ${suite_file})
  add_test(NAME e2e.${suite} COMMAND python3 -B ${suite_file})
  set_tests_properties(e2e.${suite} PROPERTIES LABELS plain SKIP_RETURN_CODE 77 TIMEOUT 900
    ENVIRONMENT "RLDP_BUILD=${PROJECT_BINARY_DIR};RLDP_SANITIZED=$<BOOL:${RLDP_FUZZ}>")
endforeach()
set_tests_properties(e2e.search_team e2e.tools e2e.tunnel_load e2e.tunnel_recipes
                     PROPERTIES LABELS tools)
set_tests_properties(e2e.tunnel_release PROPERTIES LABELS release)
# Voice has 100 ms to spend, and other tests would take some of that.
set_tests_properties(e2e.tunnel_recipes PROPERTIES RUN_SERIAL ON)
