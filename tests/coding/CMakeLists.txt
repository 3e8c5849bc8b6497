# Cross builds have no ISA-L or RapidCheck for their target, and go by the plain references alone.
if(NOT CMAKE_CROSSCOMPILING AND (RLDP_TESTS OR RLDP_BENCHMARKS))
  pkg_check_modules(ISAL REQUIRED IMPORTED_TARGET libisal)
endif()

if(RLDP_TESTS)
  rldp_test(coding_test SOURCES kernel_test.cpp decoder_test.cpp LIBRARIES rldp_coding)
  if(NOT CMAKE_CROSSCOMPILING)
    target_sources(coding_test PRIVATE isal_test.cpp property_test.cpp)
    target_link_libraries(coding_test PRIVATE PkgConfig::ISAL rapidcheck)
    if(RLDP_AMD64)
      target_sources(coding_test PRIVATE emulated_gfni.cpp)
      target_compile_definitions(coding_test PRIVATE RLDP_EMULATED_GFNI)
      set_source_files_properties(emulated_gfni.cpp PROPERTIES COMPILE_OPTIONS "-mavx2;-O1;-Wno-psabi"
                                                               SKIP_PRECOMPILE_HEADERS ON)
    endif()
  endif()
endif()

if(RLDP_BENCHMARKS)
  find_package(benchmark REQUIRED)
  add_executable(codec_bench codec_bench.cpp)
  set_target_properties(codec_bench PROPERTIES
                        RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  target_compile_options(codec_bench PRIVATE -O2)
  target_link_libraries(codec_bench PRIVATE rldp_coding PkgConfig::ISAL benchmark::benchmark)
endif()
