find_package(Threads REQUIRED)
pkg_check_modules(SQLITE REQUIRED IMPORTED_TARGET GLOBAL sqlite3)
rldp_library(rldp_state USES rldp_os rldp_engine)
target_link_libraries(rldp_state PRIVATE PkgConfig::SQLITE Threads::Threads)
