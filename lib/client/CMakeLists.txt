# Static, with its JSON parser inside, so that a program which uses it needs nothing more.
add_library(rldp_client STATIC call_limit.cpp connection.cpp connection_state.cpp line_reader.cpp
                               lines.cpp pulse.cpp request_queue.cpp text.cpp timing.cpp)
rldp_source(rldp_client)
rldp_offer_headers(rldp_client)
target_link_libraries(rldp_client PUBLIC $<BUILD_INTERFACE:rldp_base>)  # For its limits alone.
target_compile_features(rldp_client PUBLIC cxx_std_17)
target_compile_options(rldp_client PRIVATE -O2)  # Messages of 8 MiB pass through it in tests too.
target_include_directories(rldp_client PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_include_directories(rldp_client SYSTEM PRIVATE
  $<TARGET_PROPERTY:nlohmann_json::nlohmann_json,INTERFACE_INCLUDE_DIRECTORIES>)
set_target_properties(rldp_client PROPERTIES EXPORT_NAME client OUTPUT_NAME rldp-client)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(rldp-config-version.cmake COMPATIBILITY SameMajorVersion)

# The pkg-config file finds its prefix from its own place, so an installed tree can be moved.
file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
                                 ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(rldp.pc.in rldp.pc @ONLY)

install(TARGETS rldp_client EXPORT rldp ARCHIVE COMPONENT dev)
install(DIRECTORY include/ TYPE INCLUDE COMPONENT dev)
install(EXPORT rldp NAMESPACE rldp:: FILE rldp-config.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/rldp COMPONENT dev)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/rldp-config-version.cmake
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/rldp COMPONENT dev)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/rldp.pc
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig COMPONENT dev)

option(RLDP_C_LIBRARY "Build librldp, the shared library for C" ON)
if(RLDP_C_LIBRARY)
  add_subdirectory(c)
endif()
