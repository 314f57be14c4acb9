# The libFuzzer targets. They need clang, and no ns-3.
cmake_minimum_required(VERSION 3.14)
project(manetcast-fuzz C)

set(CMAKE_C_STANDARD 11)
set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
add_compile_options(-g -O1 -Wall -Wextra -Werror ${sanitizers} -fsanitize=fuzzer-no-link)
add_link_options(${sanitizers} -fsanitize=fuzzer)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS ../../model/core/*.c ../../model/mobility-file/*.c
     ../../bindings/linux/mc_*.c ../core/support/net*.c)
add_library(subjects STATIC ${sources})
target_include_directories(subjects PUBLIC ../../model ../../model/core ../../model/core/include
                           ../../bindings/linux ../core/support)
target_compile_definitions(subjects PUBLIC _GNU_SOURCE MANETCAST_VERSION="" MANETCAST_HAVE_EXPAT
                           MANETCAST_HAVE_ZLIB)
target_link_libraries(subjects PUBLIC cmocka expat m sodium z)

foreach(name config gpsd mobility packet receive)
  add_executable(fuzz_${name} fuzz_${name}.c)
  target_link_libraries(fuzz_${name} subjects)
endforeach()

# The daemon's settings exit on bad input, and are never freed.
foreach(function exit malloc realloc free strndup)
  target_link_options(fuzz_config PRIVATE -Wl,--wrap=${function})
endforeach()
