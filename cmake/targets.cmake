# What every target of the project shares.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_CXX_FLAGS_RELEASE "-O2")  # Assertions stay on: they guard against bugs, and cost little.
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

add_compile_options(-fstack-protector-strong -fno-semantic-interposition -fno-plt
                    -ffile-prefix-map=${PROJECT_SOURCE_DIR}/=
                    $<$<CXX_COMPILER_ID:GNU>:-Wno-psabi>)
add_compile_definitions(_GLIBCXX_ASSERTIONS _FILE_OFFSET_BITS=64)
add_link_options(LINKER:-z,relro,-z,now $<$<NOT:$<BOOL:${STATIC_ROOT}>>:LINKER:--as-needed>)
# What may be shipped has fmt compiled in, as its library's name changes with each Debian release.
if(CMAKE_BUILD_TYPE STREQUAL Release)
  add_compile_definitions(FMT_HEADER_ONLY)
endif()
if(RLDP_FUZZ)
  add_compile_options(-fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all -g1)
  add_link_options(-fsanitize=address,undefined)
endif()

# Marks a target as product source, whose warnings are strict.
function(rldp_source target)
  target_compile_definitions(${target} PRIVATE RLDP_VERSION="${PROJECT_VERSION}")
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion -Wshadow -Wold-style-cast
    -Wnon-virtual-dtor -Woverloaded-virtual -Wimplicit-fallthrough
    -Wno-missing-field-initializers  # Designated initializers leave defaults out on purpose.
    $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>  # GCC 12 misfires on std::string's operator+.
    $<$<BOOL:${RLDP_WERROR}>:-Werror>)
endfunction()

# Offers this folder's headers, by their paths from the repository's root, to those that link the
# target. The root is on no include path, so an include against the direction does not compile.
function(rldp_offer_headers target)
  set(offered ${PROJECT_BINARY_DIR}/include/${target})
  file(GLOB headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} *.hpp)
  foreach(header ${headers})
    cmake_path(GET header PARENT_PATH folder)
    file(RELATIVE_PATH original ${offered}/${folder} ${PROJECT_SOURCE_DIR}/${header})
    file(CONFIGURE OUTPUT ${offered}/${header} CONTENT "#include \"${original}\"\n")
  endforeach()
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${offered}>)
endfunction()

# rldp_library(NAME [HOT] USES ...) makes one library of this folder's files, all but main.cpp. It
# can include only what it uses. A HOT one is optimized even in a build that is not.
function(rldp_library name)
  cmake_parse_arguments(LIBRARY "HOT" "" "USES" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(${name} STATIC ${sources})
  rldp_source(${name})
  rldp_offer_headers(${name})
  target_link_libraries(${name} PUBLIC ${LIBRARY_USES})
  if(LIBRARY_HOT)
    target_compile_options(${name} PRIVATE -O2)
  endif()
endfunction()

# Links one of a program's libraries ahead of the program's own code. The linker keeps the first
# copy of each template, so an unoptimized main.cpp would otherwise slow the library's parsing.
function(rldp_link_first program library)
  if(STATIC_ROOT)
    return()  # There, every file is optimized alike.
  endif()
  target_link_options(${program} PRIVATE
    LINKER:--whole-archive $<TARGET_FILE:${library}> LINKER:--no-whole-archive)
endfunction()

# Precompiles a target's heavy headers. A unity build parses them few enough times without.
function(rldp_precompile target)
  if(NOT CMAKE_UNITY_BUILD)
    target_precompile_headers(${target} PRIVATE ${ARGN})
  endif()
endfunction()

# rldp_test(NAME SOURCES ... LIBRARIES ... [LABEL label]) makes a GoogleTest program. The label is
# the tier that runs it: "plain" unless given.
function(rldp_test name)
  cmake_parse_arguments(TEST "" "LABEL" "SOURCES;LIBRARIES" ${ARGN})
  if(NOT TEST_LABEL)
    set(TEST_LABEL plain)
  endif()
  add_executable(${name} ${TEST_SOURCES})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  target_compile_definitions(${name} PRIVATE RLDP_BIN_DIR="${PROJECT_BINARY_DIR}/bin"
                                             RLDP_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  target_compile_options(${name} PRIVATE -O0)  # Tests take longer to optimize than to run.
  target_link_libraries(${name} PRIVATE ${TEST_LIBRARIES} GTest::gmock_main)
  rldp_precompile(${name} <gmock/gmock.h>)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
                       PROPERTIES LABELS ${TEST_LABEL} TIMEOUT 600)
endfunction()
