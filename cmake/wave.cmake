# The tests cover the wave module's 802.11p MAC where that module is there. This is not in
# CMakeLists.txt, where naming the module would make manetcast depend on it.
if(wave IN_LIST ns3-all-enabled-modules)
  foreach(tests manetcast-test-runner ${testmanetcast})
    if(TARGET ${tests})
      target_compile_definitions(${tests} PRIVATE MANETCAST_HAVE_WAVE)
      target_link_libraries(${tests} ${libwave})
    endif()
  endforeach()
endif()
