find_package(spdlog REQUIRED)
pkg_check_modules(SYSTEMD REQUIRED IMPORTED_TARGET libsystemd)

rldp_library(rldp_os USES rldp_config)
target_link_libraries(rldp_os PRIVATE spdlog::spdlog PkgConfig::SYSTEMD)
# There is one thread, so Asio needs no locks.
target_compile_definitions(rldp_os PRIVATE BOOST_ASIO_DISABLE_THREADS)
