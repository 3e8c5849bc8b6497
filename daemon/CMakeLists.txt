find_package(CLI11 REQUIRED GLOBAL)
find_package(fmt REQUIRED GLOBAL)
find_package(spdlog REQUIRED)
pkg_check_modules(TOML REQUIRED IMPORTED_TARGET tomlplusplus)
pkg_check_modules(NETLINK REQUIRED IMPORTED_TARGET libnl-route-3.0)
pkg_check_modules(SYSTEMD REQUIRED IMPORTED_TARGET libsystemd)

# The settings and the keys, which `rldpctl doctor` reads too.
add_library(rldp_settings STATIC
  config/config_file.cpp config/key_file.cpp config/settings.cpp config/small_file.cpp)
rldp_source(rldp_settings)
target_link_libraries(rldp_settings PUBLIC rldp_client rldp_engine rldp_radio
                                    PRIVATE fmt::fmt PkgConfig::TOML)

# What the daemon does for applications, without I/O.
add_library(rldp_service STATIC
  api/inbox.cpp api/outbox.cpp api/rations.cpp api/reports.cpp api/request.cpp api/service.cpp
  api/session.cpp survey.cpp tunnel/packets.cpp)
rldp_source(rldp_service)
target_compile_options(rldp_service PRIVATE -O2)  # Lines of 16 MiB pass through it in tests too.
target_link_libraries(rldp_service PUBLIC rldp_client rldp_engine rldp_radio
                                   PRIVATE fmt::fmt nlohmann_json::nlohmann_json)

add_executable(rldpd
  api/server.cpp api/socket_file.cpp
  links/interface.cpp links/interface_set.cpp links/link_monitor.cpp links/packet_socket.cpp
  os/event_loop.cpp os/log.cpp os/supervisor.cpp tunnel/tunnel.cpp daemon.cpp main.cpp)
rldp_source(rldpd)
target_link_libraries(rldpd PRIVATE rldp_service rldp_settings Boost::headers CLI11::CLI11
                                    spdlog::spdlog PkgConfig::NETLINK PkgConfig::SYSTEMD)
# There is one thread, so Asio needs no locks.
target_compile_definitions(rldpd PRIVATE BOOST_ASIO_DISABLE_THREADS)
# It runs once, and CLI11 takes long to optimize.
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0)
install(TARGETS rldpd RUNTIME DESTINATION ${CMAKE_INSTALL_SBINDIR} COMPONENT runtime)
