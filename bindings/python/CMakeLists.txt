# The core's algorithms for Python, which needs no ns-3 for them, and the manetcast command.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS ../../model/core/*.c)
add_library(manetcast-algorithms SHARED native/mc_algorithms.c native/mc_still_network.c ${core_sources})
target_link_libraries(manetcast-algorithms m)

configure_file(manetcast.in ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/manetcast @ONLY)

# The package finds the papers' studies where an installation has them.
file(MAKE_DIRECTORY ${CMAKE_BINARY_DIR}/share/manetcast)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/examples/studies ${CMAKE_BINARY_DIR}/share/manetcast/studies SYMBOLIC)
