# Stands in for ns-3's build macros, so that one CMakeLists.txt serves both ways of building.

find_package(ns3 CONFIG REQUIRED)
set(NS3_VER ${ns3_VERSION})
set(ns3-all-enabled-modules)
foreach(module aodv applications core dsdv dsr energy flow-monitor internet mesh mobility netanim
               network olsr propagation stats traffic-control wave wifi)
  foreach(target ns3::lib${module} ns3::${module})
    if(TARGET ${target})
      set(lib${module} ${target})
      list(APPEND ns3-all-enabled-modules ${module})
    endif()
  endforeach()
endforeach()

option(MANETCAST_WERROR "Treat warnings as errors" OFF)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()
set(CMAKE_CXX_STANDARD 17)
if(NS3_VER VERSION_GREATER_EQUAL 3.46)
  set(CMAKE_CXX_STANDARD 23)
elseif(NS3_VER VERSION_GREATER_EQUAL 3.41)
  set(CMAKE_CXX_STANDARD 20)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/bin)
set(CMAKE_INSTALL_LIBDIR lib CACHE PATH "The folder for libraries")
set(CMAKE_INSTALL_RPATH $ORIGIN/../${CMAKE_INSTALL_LIBDIR})
set(CMAKE_HEADER_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/include/ns3)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/lib)
add_compile_options(-Wall -Wextra -Wpedantic $<$<BOOL:${MANETCAST_WERROR}>:-Werror>)

# Lets the library inline and call its own functions directly.
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)

# An installed ns-3's headers leave logging off, even where its libraries log.
add_compile_definitions(NS3_LOG_ENABLE)

# Lays the public headers out flat under include/ns3, as ns-3 does.
function(manetcast_publish_headers name)
  set(module_header)
  foreach(header ${ARGN})
    get_filename_component(base ${header} NAME)
    file(GENERATE OUTPUT ${CMAKE_BINARY_DIR}/include/ns3/${base}
         CONTENT "#include \"${CMAKE_CURRENT_SOURCE_DIR}/${header}\"\n")
    string(APPEND module_header "#include \"${base}\"\n")
  endforeach()
  file(GENERATE OUTPUT ${CMAKE_BINARY_DIR}/include/ns3/${name}-module.h CONTENT "${module_header}")
endfunction()

function(build_lib)
  cmake_parse_arguments(
    ARG IGNORE_PCH LIBNAME "SOURCE_FILES;HEADER_FILES;LIBRARIES_TO_LINK;TEST_SOURCES" ${ARGN}
  )
  manetcast_publish_headers(${ARG_LIBNAME} ${ARG_HEADER_FILES})
  add_subdirectory(model/core)

  # The core is compiled once, for this library and for its own.
  list(FILTER ARG_SOURCE_FILES EXCLUDE REGEX "^model/core/")
  add_library(${ARG_LIBNAME} SHARED ${ARG_SOURCE_FILES} $<TARGET_OBJECTS:manetcast-core-objects>)
  set_target_properties(${ARG_LIBNAME} PROPERTIES OUTPUT_NAME ns3-${ARG_LIBNAME})
  target_include_directories(${ARG_LIBNAME} PUBLIC $<BUILD_INTERFACE:${CMAKE_BINARY_DIR}/include>)
  target_compile_features(${ARG_LIBNAME} PUBLIC cxx_std_${CMAKE_CXX_STANDARD})
  foreach(needed ${ARG_LIBRARIES_TO_LINK})
    if(TARGET ${needed})
      target_link_libraries(${ARG_LIBNAME} PUBLIC ${needed})
    else()
      target_link_libraries(${ARG_LIBNAME} PRIVATE ${needed})
    endif()
  endforeach()

  add_executable(
    ${ARG_LIBNAME}-test-runner EXCLUDE_FROM_ALL tools/manetcast-test-runner.cc ${ARG_TEST_SOURCES}
  )
  target_compile_definitions(${ARG_LIBNAME}-test-runner PRIVATE NS3_ASSERT_ENABLE)
  target_compile_options(${ARG_LIBNAME}-test-runner PRIVATE -O1)
  target_link_libraries(${ARG_LIBNAME}-test-runner ${ARG_LIBNAME})
  build_lib_example(NAME manetcast-parameters SOURCE_FILES tools/manetcast-parameters.cc)
  add_subdirectory(examples)
  add_subdirectory(bindings/python)
  if(CMAKE_SYSTEM_NAME STREQUAL Linux)
    add_subdirectory(bindings/linux)
  endif()
  include(cmake/install.cmake)

  # The dissector's tests take every protocol's messages from the C test that pins them.
  file(GLOB golden_sources CONFIGURE_DEPENDS test/core/golden/*.c test/core/support/net*.c)
  add_executable(manetcast-golden EXCLUDE_FROM_ALL test/core/test_golden_bytes.c ${golden_sources})
  target_include_directories(manetcast-golden PRIVATE test/core/support)
  target_link_libraries(manetcast-golden manetcast-core cmocka)
endfunction()

function(build_lib_example)
  cmake_parse_arguments(ARG IGNORE_PCH NAME "SOURCE_FILES;LIBRARIES_TO_LINK" ${ARGN})
  add_executable(${ARG_NAME} ${ARG_SOURCE_FILES})
  target_link_libraries(${ARG_NAME} manetcast ${ARG_LIBRARIES_TO_LINK})
endfunction()
