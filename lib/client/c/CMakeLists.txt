add_library(rldp_c SHARED connection.cpp event.cpp failure.cpp options.cpp)
rldp_source(rldp_c)
target_include_directories(rldp_c PUBLIC include)
target_link_libraries(rldp_c PRIVATE rldp_client)

# The soname's 1 stays for as long as programs that were built against it still run.
set(symbols ${CMAKE_CURRENT_SOURCE_DIR}/librldp.map)
target_link_options(rldp_c PRIVATE LINKER:--version-script=${symbols})
set_target_properties(rldp_c PROPERTIES OUTPUT_NAME rldp SOVERSION 1 VERSION 1.0.0
                                        LINK_DEPENDS ${symbols})

configure_file(librldp.pc.in librldp.pc @ONLY)
install(TARGETS rldp_c LIBRARY COMPONENT library NAMELINK_COMPONENT dev)
install(DIRECTORY include/ TYPE INCLUDE COMPONENT dev)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/librldp.pc
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig COMPONENT dev)
