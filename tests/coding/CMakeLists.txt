# Cross builds have no ISA-L or RapidCheck for their target, and go by the plain references alone.
if(NOT CMAKE_CROSSCOMPILING AND RLDP_TESTS)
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
