add_library(rldp_coding STATIC decoder.cpp field.cpp kernel_portable.cpp tables.cpp)
rldp_source(rldp_coding)
rldp_offer_headers(rldp_coding)
target_link_libraries(rldp_coding PUBLIC rldp_base)
target_compile_options(rldp_coding PRIVATE -O2 -fno-semantic-interposition)

# Only a kernel's own file is compiled for its instructions, so the rest runs on any processor.
function(rldp_kernel name)
  target_sources(rldp_coding PRIVATE kernel_${name}.cpp)
  set_source_files_properties(kernel_${name}.cpp PROPERTIES COMPILE_OPTIONS "${ARGN}"
                                                            SKIP_UNITY_BUILD_INCLUSION ON)
endfunction()

# Ask the compiler: a Pi often runs a 32-bit system on a 64-bit kernel, which misleads uname.
include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" RLDP_AMD64)
if(RLDP_AMD64)
  rldp_kernel(gfni512 -mavx512bw -mgfni)
  rldp_kernel(gfni -mavx2 -mgfni)
  rldp_kernel(avx2 -mavx2)
  rldp_kernel(ssse3 -mssse3)
else()
  check_cxx_symbol_exists(__aarch64__ "" RLDP_ARM64)
  check_cxx_symbol_exists(__ARM_PCS_VFP "" RLDP_ARMHF)
  if(RLDP_ARM64)
    rldp_kernel(neon)
  elseif(RLDP_ARMHF AND STATIC_ROOT)
    rldp_kernel(neon -mcpu=generic+v7a+neon)  # zig has its own names for processors.
  elseif(RLDP_ARMHF)
    rldp_kernel(neon -march=armv7-a -mfpu=neon)
  endif()
endif()
