# The portable core on its own: it needs a C11 compiler and libm.
cmake_minimum_required(VERSION 3.14)
file(STRINGS ${CMAKE_CURRENT_LIST_DIR}/../../VERSION version)
project(manetcast-core VERSION ${version} LANGUAGES C)
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS *.c)
list(FILTER core_sources EXCLUDE REGEX /CMakeFiles/)
add_library(manetcast-core-objects OBJECT ${core_sources})
target_include_directories(manetcast-core-objects PUBLIC include PRIVATE .)
set_target_properties(manetcast-core-objects PROPERTIES C_STANDARD 11 C_EXTENSIONS OFF)

add_library(manetcast-core STATIC $<TARGET_OBJECTS:manetcast-core-objects>)
set_target_properties(manetcast-core PROPERTIES EXPORT_NAME core-static)
set(core_libraries manetcast-core)

get_property(has_shared_libraries GLOBAL PROPERTY TARGET_SUPPORTS_SHARED_LIBS)
if(has_shared_libraries)
  set_target_properties(manetcast-core-objects PROPERTIES POSITION_INDEPENDENT_CODE ON)
  add_library(manetcast-core-shared SHARED $<TARGET_OBJECTS:manetcast-core-objects>)
  set_target_properties(manetcast-core-shared PROPERTIES EXPORT_NAME core OUTPUT_NAME manetcast-core
                        VERSION ${version} SOVERSION 0)
  list(APPEND core_libraries manetcast-core-shared)
endif()

foreach(library ${core_libraries})
  target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/manetcast>)
  target_link_libraries(${library} PUBLIC m)
endforeach()

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/manetcast-core)
install(TARGETS ${core_libraries} EXPORT manetcast-core)
install(EXPORT manetcast-core NAMESPACE manetcast:: FILE manetcast-core-config.cmake
        DESTINATION ${package_folder})
write_basic_package_version_file(manetcast-core-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/manetcast-core-config-version.cmake DESTINATION ${package_folder})
install(DIRECTORY include/ DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/manetcast)

file(RELATIVE_PATH to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
configure_file(manetcast-core.pc.in manetcast-core.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/manetcast-core.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
