# What the packages hold besides each part's own files. scripts/package.sh makes them.

set(completions ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES packaging/completion/rldp.bash DESTINATION ${completions} RENAME rldpctl
        COMPONENT runtime)
install(FILES packaging/completion/rldp.bash DESTINATION ${completions} RENAME rldpd
        COMPONENT runtime)
if(RLDP_LAB)
  install(FILES packaging/completion/rldp.bash DESTINATION ${completions} RENAME rldp-lab
          COMPONENT lab)
endif()

install(DIRECTORY docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT runtime)
