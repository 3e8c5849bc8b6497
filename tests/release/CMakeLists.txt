if(NOT RLDP_TESTS OR NOT RLDP_LAB OR CMAKE_CROSSCOMPILING)
  return()
endif()

set(RLDP_RELEASES "" CACHE PATH "The released versions, as scripts/common/released.sh builds them")

# release_test(NAME VERSION SCRIPT [ARGUMENT...]) runs a script beside that version's programs.
function(release_test name version)
  set(environment RLDP_BUILD=${PROJECT_BINARY_DIR} PYTHONDONTWRITEBYTECODE=1
                  PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/e2e:${PROJECT_SOURCE_DIR}/lib/python)
  if(RLDP_RELEASES)
    list(APPEND environment RLDP_RELEASED=${RLDP_RELEASES}/${version}/bin)
  endif()
  add_test(NAME release.${name} COMMAND python3 ${ARGN}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(release.${name} PROPERTIES LABELS release SKIP_RETURN_CODE 77 TIMEOUT 900
                                                  ENVIRONMENT "${environment}")
endfunction()

foreach(version 0.1.0 0.2.0)
  release_test(applications.${version} ${version} test_applications.py)
  release_test(stored.${version} ${version} test_stored.py)
endforeach()
release_test(network.0.1.0 0.1.0 test_network.py BesideVersion01)
release_test(network.0.2.0 0.2.0 test_network.py BesideVersion02)
release_test(network.all 0.2.0 test_network.py AllVersions)
release_test(network.measuring 0.2.0 test_network.py Measuring)
release_test(python.0.2.0 0.2.0 test_python.py)
# The third of these tests is of what only version 0.1 does on a LAN.
release_test(tunnel.0.2.0 0.2.0 ../e2e/test_tunnel_release.py -k datagrams -k lifetime)

# The storms, with version 0.2's engine among the nodes. Where that is not built, today's stands in
# so that the code is still compiled and linted, and the test is not run.
add_library(released_engine SHARED EXCLUDE_FROM_ALL released_engine.cpp)
set_target_properties(released_engine PROPERTIES CXX_VISIBILITY_PRESET hidden)
target_link_options(released_engine PRIVATE LINKER:--exclude-libs,ALL,-Bsymbolic)
add_executable(release_test EXCLUDE_FROM_ALL storm_test.cpp)
set_target_properties(release_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ../bin)
target_compile_options(release_test PRIVATE -O0)
target_link_libraries(release_test PRIVATE released_engine test_mesh GTest::gmock_main)
if(RLDP_RELEASES)
  file(GLOB libraries ${RLDP_RELEASES}/0.2.0/lib/*.a)
  target_include_directories(released_engine BEFORE PRIVATE ${RLDP_RELEASES}/0.2.0/source)
  target_link_libraries(released_engine PRIVATE -Wl,--start-group ${libraries} -Wl,--end-group
                                                sodium z)
  add_test(NAME release.storms.0.2.0 COMMAND release_test)
  set_tests_properties(release.storms.0.2.0 PROPERTIES LABELS release TIMEOUT 900)
else()
  target_link_libraries(released_engine PRIVATE rldp_engine)
endif()
