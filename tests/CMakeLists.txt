if(RLDP_TESTS)
  find_package(GTest REQUIRED)
  include(GoogleTest)
endif()

# Tests may include anything.
include_directories(${PROJECT_SOURCE_DIR})

# Each folder guards its own targets with RLDP_TESTS or RLDP_FUZZ.
file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
foreach(suite ${suites})
  cmake_path(GET suite PARENT_PATH folder)
  add_subdirectory(${folder})
endforeach()
