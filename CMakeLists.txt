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

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS cmake/files.txt VERSION)
foreach(kind sources headers test_sources)
  file(STRINGS cmake/files.txt patterns REGEX "^${kind} ")
  list(TRANSFORM patterns REPLACE "^${kind} " "")
  file(GLOB ${kind} RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS ${patterns})
endforeach()

# ns-3 writes a stub for each public header only once, so one that an update moved would be lost.
file(GLOB stubs ${CMAKE_HEADER_OUTPUT_DIRECTORY}/manetcast-*.h ${CMAKE_HEADER_OUTPUT_DIRECTORY}/mc_*.h)
foreach(stub ${stubs})
  set(line "")
  if(EXISTS ${stub})
    file(STRINGS ${stub} line LIMIT_COUNT 1)
  endif()
  if(line MATCHES "^#include \"(/.*)\"")
    if(NOT EXISTS "${CMAKE_MATCH_1}")
      file(REMOVE ${stub})
    endif()
  endif()
endforeach()

file(STRINGS VERSION manetcast_version)
set(manetcast_ns3_minor 999)
if(NS3_VER MATCHES "^3\\.([0-9]+)")
  set(manetcast_ns3_minor ${CMAKE_MATCH_1})
endif()
configure_file(cmake/manetcast-config.h.in ${CMAKE_HEADER_OUTPUT_DIRECTORY}/manetcast-config.h @ONLY)
include(GNUInstallDirs)
install(FILES ${CMAKE_HEADER_OUTPUT_DIRECTORY}/manetcast-config.h
        DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/ns3)

set(optional_libraries)
macro(manetcast_use_if_found name header stem loss)
  find_path(MANETCAST_${name}_INCLUDE_DIR ${header})
  find_library(MANETCAST_${name}_LIBRARY ${stem})
  if(MANETCAST_${name}_INCLUDE_DIR AND MANETCAST_${name}_LIBRARY)
    include_directories(SYSTEM ${MANETCAST_${name}_INCLUDE_DIR})
    add_compile_definitions(MANETCAST_HAVE_${name})
    list(APPEND optional_libraries ${MANETCAST_${name}_LIBRARY})
  else()
    message(STATUS "manetcast: lib${stem} was not found, so ${loss}")
  endif()
endmacro()
manetcast_use_if_found(SQLITE sqlite3.h sqlite3 "results cannot be saved to a database")
manetcast_use_if_found(EXPAT expat.h expat "SUMO's XML cannot be read")
manetcast_use_if_found(ZLIB zlib.h z "gzipped mobility files cannot be read")

# ns-3 takes each variable in this file whose name begins with "lib" for a module that we need.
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
include(cmake/test-modules.cmake)
