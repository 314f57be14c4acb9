# What "cmake --install" and the Debian package hold, beyond the core, the daemon and Python.

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/manetcast)

install(TARGETS manetcast EXPORT manetcast INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES ${headers} ${CMAKE_HEADER_OUTPUT_DIRECTORY}/manetcast-module.h
        DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/ns3)
install(EXPORT manetcast NAMESPACE manetcast:: FILE manetcast-targets.cmake DESTINATION ${package_folder})
configure_file(cmake/manetcast-config.cmake.in install/manetcast-config.cmake @ONLY)
write_basic_package_version_file(install/manetcast-config-version.cmake VERSION ${manetcast_version}
                                 COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_BINARY_DIR}/install/manetcast-config.cmake
              ${CMAKE_BINARY_DIR}/install/manetcast-config-version.cmake DESTINATION ${package_folder})

set(ns3_libraries)
foreach(module aodv applications core dsdv dsr energy flow-monitor internet mobility network olsr
               propagation stats traffic-control wifi)
  get_target_property(file ${lib${module}} LOCATION)
  get_filename_component(ns3_folder ${file} DIRECTORY)
  get_filename_component(name ${file} NAME)
  string(APPEND ns3_libraries " -l:${name}")
endforeach()
find_path(ns3_headers ns3/core-module.h HINTS ${ns3_folder}/../include)
file(RELATIVE_PATH to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
configure_file(cmake/manetcast.pc.in install/manetcast.pc @ONLY)
install(FILES ${CMAKE_BINARY_DIR}/install/manetcast.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

install(TARGETS manetcast-sim)
install(FILES examples/manetcast-sim.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES bindings/wireshark/manetcast.lua
        DESTINATION lib/${CMAKE_LIBRARY_ARCHITECTURE}/wireshark/plugins)

set(documents ${CMAKE_INSTALL_DATADIR}/doc/manetcast)
file(GLOB scripts examples/*-example.cc examples/*/*.c)
install(FILES ${scripts} DESTINATION ${documents}/examples)
install(FILES README.md CITATION.cff DESTINATION ${documents})
install(FILES LICENSE DESTINATION ${documents} RENAME copyright)
install(DIRECTORY doc DESTINATION ${documents})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME manetcast)
set(CPACK_PACKAGE_VERSION ${manetcast_version})
set(CPACK_PACKAGE_CONTACT "The manetcast developers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "routing for mobile ad hoc networks, in ns-3 and on Linux")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Multicast and unicast protocols as an ns-3 module and a C library, with a\nsimulator, a tool for campaigns, a daemon and a Wireshark dissector.")
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/cmake/triggers)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_STRIP_FILES ON)

# ns-3's CMake package names files from each of the first five.
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "libns3-dev, ns3, libgsl-dev, libsqlite3-dev, libxml2-dev, libpython3-dev, python3 (>= 3.11), python3-jinja2, python3-matplotlib, python3-pandas, python3-scipy, python3-tqdm")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gpsd, iproute2, python3-distributed, tshark")
include(CPack)
