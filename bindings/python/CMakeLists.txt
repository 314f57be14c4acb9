# The core's algorithms for Python, which needs no ns-3 for them, and the manetcast command.
add_library(manetcast-algorithms SHARED native/mc_algorithms.c native/mc_still_network.c)
target_link_libraries(manetcast-algorithms PRIVATE manetcast-core-objects m)

set(package_folder ${CMAKE_CURRENT_SOURCE_DIR})
configure_file(manetcast.in ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/manetcast @ONLY)

# The package finds the papers' studies where an installation has them.
file(MAKE_DIRECTORY ${CMAKE_BINARY_DIR}/share/manetcast)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/examples/studies ${CMAKE_BINARY_DIR}/share/manetcast/studies SYMBOLIC)

set(package_folder ../lib/python3/dist-packages)
configure_file(manetcast.in manetcast @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/manetcast TYPE BIN)
install(DIRECTORY manetcast DESTINATION lib/python3/dist-packages PATTERN __pycache__ EXCLUDE)
install(FILES ${PROJECT_SOURCE_DIR}/VERSION DESTINATION lib/python3/dist-packages/manetcast)
install(TARGETS manetcast-algorithms DESTINATION lib)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/examples/studies DESTINATION share/manetcast)
install(FILES manetcast.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
