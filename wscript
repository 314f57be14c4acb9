# Builds as contrib/manetcast in ns-3.35. Later releases use CMakeLists.txt.

import re

import wutils

OPTIONAL = [
    ("SQLITE", "sqlite3.h", "sqlite3", "results cannot be saved to a database"),
    ("EXPAT", "expat.h", "expat", "SUMO's XML cannot be read"),
    ("ZLIB", "zlib.h", "z", "gzipped mobility files cannot be read"),
]


def configure(conf):
    for name, header, library, loss in OPTIONAL:
        found = conf.check_cxx(header_name=header, lib=library, uselib_store="MANETCAST",
                               global_define=False, define_name="MANETCAST_HAVE_" + name,
                               msg="Checking for lib" + library, mandatory=False)
        conf.report_optional_feature("manetcast-" + library, "manetcast with lib" + library,
                                     bool(found), "not found, so " + loss)

    minor = re.match(r"3\.(\d+)", wutils.VERSION)
    values = {"manetcast_version": conf.path.find_node("VERSION").read().strip(),
              "NS3_VER": wutils.VERSION,
              "manetcast_ns3_minor": minor.group(1) if minor else "35"}
    template = conf.path.find_node("cmake/manetcast-config.h.in").read()
    header = conf.bldnode.make_node("ns3/manetcast-config.h")
    header.parent.mkdir()
    header.write(re.sub(r"@(\w+)@", lambda name: values[name.group(1)], template))


def files(bld, kind):
    lines = bld.path.find_node("cmake/files.txt").read().splitlines()
    patterns = [line.split()[1] for line in lines if line.startswith(kind + " ")]
    return [node.path_from(bld.path) for node in bld.path.ant_glob(patterns)]


def build(bld):
    module = bld.create_ns3_module("manetcast", [
        "applications", "energy", "internet", "mobility", "wifi", "aodv", "dsdv", "dsr", "olsr",
        "flow-monitor"])
    module.source = files(bld, "sources")
    module.includes = "model model/core model/core/include"
    module.use.append("MANETCAST")

    # ns-3 gives its flags for C to a variable that waf does not read.
    warnings = [flag for flag in bld.env.CXXFLAGS if flag in ("-Wall", "-Werror", "-g")]
    module.env.append_value("CFLAGS", ["-std=c11", "-fPIC", "-O2", *warnings])

    tests = bld.create_ns3_module_test_library("manetcast")
    tests.source = files(bld, "test_sources")
    tests.use.append("MANETCAST")
    if "ns3-wave" in bld.env.NS3_ENABLED_MODULES:
        tests.use.append("ns3-wave")
        tests.defines = ["MANETCAST_HAVE_WAVE"]

    headers = bld(features="ns3header")
    headers.module = "manetcast"
    headers.source = files(bld, "headers")
    bld.install_files("${INCLUDEDIR}/ns%s/ns3" % wutils.VERSION,
                      bld.bldnode.find_node("ns3/manetcast-config.h"))

    if bld.env.ENABLE_EXAMPLES:
        bld.recurse("examples")
