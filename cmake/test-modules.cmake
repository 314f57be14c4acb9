# The tests cover the devices of these modules where they are there. This is not in CMakeLists.txt,
# where naming a module would make manetcast depend on it.
foreach(module mesh wave)
  string(TOUPPER ${module} name)
  foreach(tests manetcast-test-runner ${testmanetcast})
    if(module IN_LIST ns3-all-enabled-modules AND TARGET ${tests})
      target_compile_definitions(${tests} PRIVATE MANETCAST_HAVE_${name})
      target_link_libraries(${tests} ${lib${module}})
    endif()
  endforeach()
endforeach()
