# The libraries that several folders use. They are found here so that all folders see them.

find_package(PkgConfig REQUIRED)
pkg_check_modules(SODIUM REQUIRED IMPORTED_TARGET libsodium)

if(STATIC_ROOT)
  # These are headers alone, which that root has on the include path.
  foreach(library Boost::headers CLI11::CLI11 fmt::fmt nlohmann_json::nlohmann_json)
    add_library(${library} INTERFACE IMPORTED)
  endforeach()
  # Boost 1.74 does not see that libc++ has dropped std::result_of.
  target_compile_definitions(Boost::headers INTERFACE BOOST_ASIO_HAS_STD_INVOKE_RESULT)
else()
  find_package(Boost 1.74 CONFIG REQUIRED)
  find_package(CLI11 REQUIRED)
  find_package(fmt REQUIRED)
  find_package(nlohmann_json 3.10 REQUIRED)
endif()
