build_lib_example(
  NAME manetcast-multicast-example
  SOURCE_FILES manetcast-multicast-example.cc
  LIBRARIES_TO_LINK ${libaodv}
)

build_lib_example(
  NAME manetcast-lpbr-example
  SOURCE_FILES manetcast-lpbr-example.cc
  LIBRARIES_TO_LINK ${libflow-monitor}
)

build_lib_example(
  NAME manetcast-ss-spst-example
  SOURCE_FILES manetcast-ss-spst-example.cc
  LIBRARIES_TO_LINK ${libapplications}
)

build_lib_example(
  NAME manetcast-emplo-example
  SOURCE_FILES manetcast-emplo-example.cc
  LIBRARIES_TO_LINK ${libapplications}
)

build_lib_example(
  NAME manetcast-gateway-example
  SOURCE_FILES manetcast-gateway-example.cc
  LIBRARIES_TO_LINK ${libapplications}
)

# NetAnim would pull half of ns-3 into a user's build, so it is used only where it is already there.
set(animation)
if(netanim IN_LIST ns3-all-enabled-modules)
  set(animation ${libnetanim})
  add_compile_definitions(MANETCAST_HAVE_NETANIM)
endif()

file(GLOB sim_sources CONFIGURE_DEPENDS sim/*.cc)
build_lib_example(
  NAME manetcast-sim
  SOURCE_FILES manetcast-sim.cc ${sim_sources}
  LIBRARIES_TO_LINK ${libaodv} ${libdsdv} ${libdsr} ${libolsr} ${animation}
  IGNORE_PCH
)
