# Builds as contrib/manetcast in an ns-3 tree, or on its own against an installed ns-3.
if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  cmake_minimum_required(VERSION 3.16)
  project(manetcast C CXX)
  include(cmake/standalone.cmake)
endif()

# Some ns-3 releases enable only C++, and would skip the C files silently.
enable_language(C)
set(CMAKE_C_STANDARD 11)
foreach(directory model model/core model/core/include)
  include_directories($<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/${directory}>)
endforeach()

file(GLOB_RECURSE sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS
     model/*.c model/*.cc helper/*.cc)
file(GLOB headers RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS
     model/core/include/*.h model/mobility-file/mc_mobility.h model/*.h helper/*.h
     model/fast-link/mc_dcf.h model/fast-link/manetcast-*.h)
file(GLOB test_sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS test/*.cc)

file(STRINGS VERSION manetcast_version)
set_property(
  SOURCE helper/manetcast-recorder.cc
  PROPERTY COMPILE_DEFINITIONS MANETCAST_VERSION="${manetcast_version}"
           MANETCAST_NS3_VERSION="${NS3_VER}"
)

set(optional_libraries)
find_path(MANETCAST_SQLITE_INCLUDE_DIR sqlite3.h)
find_library(MANETCAST_SQLITE_LIBRARY sqlite3)
if(MANETCAST_SQLITE_INCLUDE_DIR AND MANETCAST_SQLITE_LIBRARY)
  include_directories(SYSTEM ${MANETCAST_SQLITE_INCLUDE_DIR})
  add_compile_definitions(MANETCAST_HAVE_SQLITE)
  list(APPEND optional_libraries ${MANETCAST_SQLITE_LIBRARY})
else()
  message(STATUS "manetcast: SQLite was not found, so results cannot be saved to a database")
endif()

# ns-3 finds a module's dependencies by reading this file, so they must be spelt out here.
# Its precompiled headers are for C++ only.
build_lib(
  LIBNAME manetcast
  SOURCE_FILES ${sources}
  HEADER_FILES ${headers}
  LIBRARIES_TO_LINK
    ${libapplications}
    ${libenergy}
    ${libinternet}
    ${libmobility}
    ${libwifi}
    ${libaodv}
    ${libdsdv}
    ${libdsr}
    ${libolsr}
    ${libflow-monitor}
    ${optional_libraries}
  TEST_SOURCES ${test_sources}
  IGNORE_PCH
)
