# A toolchain file for static builds. STATIC_ROOT holds the compiler and the libraries that
# scripts/common/static.sh has made, and STATIC_EMULATOR runs the result.
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES STATIC_ROOT STATIC_EMULATOR)

set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_CXX_COMPILER ${STATIC_ROOT}/bin/c++)
set(CMAKE_AR ${STATIC_ROOT}/bin/ar)
set(CMAKE_RANLIB ${STATIC_ROOT}/bin/ranlib)
set(CMAKE_CROSSCOMPILING_EMULATOR ${STATIC_EMULATOR})
# Each link with other flags would make zig compile its C and C++ libraries again.
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_LINK_DEPENDS_USE_LINKER OFF)
set(CMAKE_CXX_FLAGS_INIT "-isystem ${STATIC_ROOT}/include -ffunction-sections -fdata-sections")
set(CMAKE_EXE_LINKER_FLAGS_INIT "-static -s -Wl,--gc-sections")

set(CMAKE_FIND_ROOT_PATH ${STATIC_ROOT})
set(CMAKE_PREFIX_PATH ${STATIC_ROOT})
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_FIND_ROOT_PATH_MODE_LIBRARY ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)
set(ENV{PKG_CONFIG_LIBDIR} ${STATIC_ROOT}/lib/pkgconfig)
