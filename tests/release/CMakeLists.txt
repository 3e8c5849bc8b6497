if(NOT RLDP_TESTS OR NOT RLDP_LAB OR CMAKE_CROSSCOMPILING)
  return()
endif()

set(RLDP_RELEASES "" CACHE PATH "The released versions, as scripts/released.sh builds them")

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
release_test(python.0.2.0 0.2.0 test_python.py)
# The third of these tests is of what only version 0.1 does on a LAN.
release_test(tunnel.0.2.0 0.2.0 ../e2e/test_tunnel_release.py -k datagrams -k lifetime)
