if(NOT RLDP_LAB)
  return()
endif()

if(RLDP_TESTS)
  find_package(ZLIB REQUIRED)
  rldp_test(lab_test
    SOURCES audiences_test.cpp flows_test.cpp measure_test.cpp network_test.cpp reader_test.cpp
            public_files_test.cpp results_test.cpp scenario_file_test.cpp simulator_test.cpp
            socket_queue_test.cpp survey_test.cpp
    LIBRARIES rldp_commands ZLIB::ZLIB)

  # These use the programs as a user does.
  find_package(Python3 REQUIRED COMPONENTS Interpreter)
  function(lab_script_test name label)
    set(pythons ${ARGN} ${Python3_EXECUTABLE})
    list(GET pythons 0 python)
    add_test(NAME lab.${name} COMMAND ${python} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py -v)
    set_tests_properties(lab.${name} PROPERTIES LABELS ${label} TIMEOUT 600 SKIP_RETURN_CODE 77
                         ENVIRONMENT RLDP_BIN_DIR=${PROJECT_BINARY_DIR}/bin)
  endfunction()
  lab_script_test(commands plain)
  lab_script_test(decode plain)
  lab_script_test(diagnoses plain)
  lab_script_test(netns plain)
  lab_script_test(survey plain)
  lab_script_test(agreement tools)
  lab_script_test(browser tools)
  lab_script_test(hosts tools)
  # Debian's Selenium is for Debian's Python, which another may stand before.
  lab_script_test(page tools /usr/bin/python3)
endif()

if(RLDP_FUZZ)
  add_executable(fuzz_readers fuzz_readers.cpp)
  target_link_libraries(fuzz_readers PRIVATE rldp_hosts)
  target_link_options(fuzz_readers PRIVATE -fsanitize=fuzzer)
endif()
