# The portable core on its own: it needs a C11 compiler and libm.
cmake_minimum_required(VERSION 3.13)
project(manetcast-core C)

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS *.c)
add_library(manetcast-core STATIC ${core_sources})
set_target_properties(
  manetcast-core PROPERTIES C_STANDARD 11 C_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON
)
target_include_directories(manetcast-core PUBLIC include PRIVATE .)
target_link_libraries(manetcast-core PUBLIC m)
