# systemd looks in lib/, whatever the architecture's library folder is.
install(FILES rldpd.service DESTINATION lib/systemd/system COMPONENT runtime)
install(FILES rldp.sysusers DESTINATION lib/sysusers.d RENAME rldp.conf COMPONENT runtime)
install(FILES rldpd.conf DESTINATION ${CMAKE_INSTALL_DATADIR}/rldp COMPONENT runtime)
install(FILES udp.conf DESTINATION ${CMAKE_INSTALL_DATADIR}/rldp COMPONENT runtime)

# Only an installation for the whole system touches /etc, and never a configuration already there.
install(CODE "set(default_configuration \"${CMAKE_CURRENT_SOURCE_DIR}/rldpd.conf\")"
        COMPONENT runtime)
install(CODE [[
  if(CMAKE_INSTALL_PREFIX MATCHES "^/usr(/local)?/?$"
     AND NOT EXISTS "$ENV{DESTDIR}/etc/rldp/rldpd.conf")
    file(INSTALL "${default_configuration}" DESTINATION /etc/rldp)
  endif()
]] COMPONENT runtime)
