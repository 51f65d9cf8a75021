# What `cmake --install` puts under the prefix. scripts/package adds the service to it.

include(GNUInstallDirs)

# The man page is made from the binary's own help, which a cross-compiled binary cannot give.
if(NOT CMAKE_CROSSCOMPILING)
  set(man_page ${PROJECT_BINARY_DIR}/structcache.1)
  install(CODE "execute_process(
    COMMAND [[${PROJECT_SOURCE_DIR}/packaging/man-page]] [[$<TARGET_FILE:structcache>]]
    OUTPUT_FILE [[${man_page}]] COMMAND_ERROR_IS_FATAL ANY)")
  install(FILES ${man_page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
endif()

install(TARGETS structcache)
install(FILES packaging/completion.bash RENAME structcache
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(DIRECTORY config/examples DESTINATION ${CMAKE_INSTALL_DOCDIR}/config)
