# manetcastd. It needs no ns-3, so this folder can also be built on its own.
cmake_minimum_required(VERSION 3.13)
project(manetcastd C)

if(NOT TARGET manetcast-core)
  add_subdirectory(../../model/core core)
endif()
file(STRINGS ../../VERSION version)
file(GLOB daemon_sources CONFIGURE_DEPENDS *.c ../../model/mobility-file/*.c)
add_executable(manetcastd ${daemon_sources})
set_target_properties(manetcastd PROPERTIES C_STANDARD 11)
target_include_directories(manetcastd PRIVATE ../../model ../../model/core)
target_compile_definitions(
  manetcastd PRIVATE _GNU_SOURCE MANETCAST_VERSION="${version}" MANETCAST_HAVE_EXPAT MANETCAST_HAVE_ZLIB
)
target_compile_options(manetcastd PRIVATE -fstack-protector-strong)
target_link_libraries(manetcastd manetcast-core sodium expat z)

include(GNUInstallDirs)
install(TARGETS manetcastd)
install(FILES manetcastd.8 DESTINATION ${CMAKE_INSTALL_MANDIR}/man8)
install(FILES manetcastd.conf DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/manetcast/examples)

# The unit needs the program's whole path, which is known only when installing.
install(CODE "
  file(READ \"${CMAKE_CURRENT_SOURCE_DIR}/manetcastd.service\" unit)
  string(REPLACE /usr/bin/ \"\${CMAKE_INSTALL_PREFIX}/${CMAKE_INSTALL_BINDIR}/\" unit \"\${unit}\")
  file(WRITE \"${CMAKE_CURRENT_BINARY_DIR}/manetcastd.service\" \"\${unit}\")")
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/manetcastd.service DESTINATION lib/systemd/system)
