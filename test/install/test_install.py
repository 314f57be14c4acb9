# SPDX-License-Identifier: GPL-2.0-only
"""The package, a prefix and pip's installation, each used without the checkout's help."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("MANETCAST_BIN", ROOT / "build" / "bin")).resolve().parent
VERSION = (ROOT / "VERSION").read_text().strip()

STUDY = """runs = 2
[scenario]
protocol = ["flood", "r-mlpbr"]
nodes = 10
area = "400x400"
duration = 10
link = "fast"
"""

PROJECT = """cmake_minimum_required(VERSION 3.16)
project(mine C CXX)
find_package(manetcast REQUIRED)
add_executable(script manetcast-multicast-example.cc)
target_link_libraries(script manetcast::manetcast)
add_executable(host mc_example_host.c)
target_link_libraries(host manetcast::core)
"""


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", "/usr/bin:/bin")
    for name in ("MANETCAST_BIN", "PYTHONPATH"):
        monkeypatch.delenv(name, raising=False)


def call(*command, status=0):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """Moved after installing, so that no path in it can be absolute."""
    folder = tmp_path_factory.mktemp("prefix")
    call("cmake", "--install", BUILD, "--prefix", folder / "first")
    assert f"ExecStart={folder}/first/bin/manetcastd " in (
        folder / "first/lib/systemd/system/manetcastd.service").read_text()
    return (folder / "first").rename(folder / "moved")


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    [package] = BUILD.glob(f"manetcast_{VERSION}_*.deb")
    call("dpkg-deb", "--extract", package, folder)
    assert "libns3-dev" in call("dpkg-deb", "--field", package, "Depends")
    return folder / "usr"


def assert_campaigns_work(command):
    assert call(command, "--version") == f"manetcast {VERSION}\n"
    Path("study.toml").write_text(STUDY)
    assert "4 runs succeeded" in call(command, "sweep", "study.toml", "--db=runs.db")
    call(command, "report", "runs.db", "--out=report.html", "--metrics=pdr")
    assert "r-mlpbr" in Path("report.html").read_text()
    assert "lpbr-m, lsmrm" in call(command, "reproduce", "nothing", "--out=out", status=2)


def test_the_package_is_whole_and_runs_a_campaign(unpacked):
    for pattern in ["bin/manetcastd", "include/ns3/manetcast-module.h", "lib/libmanetcast-core.a",
                    "lib/*/wireshark/plugins/manetcast.lua", "lib/pkgconfig/manetcast.pc",
                    "share/man/man1/manetcast.1*", "share/man/man1/manetcast-sim.1*",
                    "share/man/man8/manetcastd.8*", "share/doc/manetcast/doc/index.rst"]:
        assert list(unpacked.glob(pattern)), pattern
    assert "ExecStart=/usr/bin/manetcastd " in (
        unpacked / "lib/systemd/system/manetcastd.service").read_text()
    assert [path for path in unpacked.rglob("*")
            if path.is_file() and str(ROOT).encode() + b"/build" in path.read_bytes()] == []
    assert_campaigns_work(unpacked / "bin/manetcast")


def test_a_cmake_project_finds_the_module_and_the_core(prefix):
    shutil.copytree(prefix / "share/doc/manetcast/examples", "mine")
    Path("mine/CMakeLists.txt").write_text(PROJECT)
    call("cmake", "-S", "mine", "-B", "out", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", "out")
    assert "pdr" in call("out/script")
    for line in call(prefix / "bin/manetcast-sim", "--listProtocols").splitlines():
        if "ns-3" not in line:
            assert call("out/host", line.split()[0]) == 'node 2 got "hello" over 2 hops\n', line


def test_pkg_config_finds_them_and_an_uncaught_refusal_is_no_abort(prefix, monkeypatch):
    monkeypatch.setenv("PKG_CONFIG_PATH", str(prefix / "lib/pkgconfig"))
    monkeypatch.setenv("LD_LIBRARY_PATH", str(prefix / "lib"))
    Path("bad.cc").write_text('#include "ns3/manetcast-helper.h"\n'
                              'int main() { ns3::ManetcastHelper routing("carrier-pigeon"); }\n')
    call("c++", "bad.cc", *call("pkg-config", "--cflags", "--libs", "manetcast").split())
    assert call("./a.out", status=2).startswith("manetcast: there is no protocol 'carrier-pigeon'")
    call("cc", prefix / "share/doc/manetcast/examples/mc_example_host.c",
         *call("pkg-config", "--cflags", "--libs", "manetcast-core").split())
    assert "hello" in call("./a.out")


def test_each_public_header_parses_on_its_own(prefix):
    headers = sorted((prefix / "include/ns3").iterdir())
    assert len(headers) > 40
    subprocess.run(["xargs", "-P", str(os.cpu_count()), "-n", "4", "c++", "-std=c++17", "-x", "c++",
                    "-fsyntax-only", "-Wall", "-Werror", f"-I{prefix}/include"],
                   input="\n".join(map(str, headers)), text=True, check=True)


def test_pip_installs_the_python_package_from_a_git_url(prefix, monkeypatch):
    shutil.copytree(ROOT, "copy", ignore=shutil.ignore_patterns("build", ".git", "doc", "test"))
    git = ["git", "-C", "copy", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for step in (["init"], ["add", "."], ["commit", "-m", "copy"]):
        call(*git, *step)
    call("/usr/bin/python3", "-m", "venv", "--system-site-packages", "venv")
    call("venv/bin/pip", "install", "--no-index", "--no-build-isolation", "--no-deps",
         f"git+file://{Path.cwd()}/copy")
    shutil.rmtree("copy")
    assert call("venv/bin/python", "-c", "from manetcast.algorithms import link_lifetime as t;"
                "print(t((0, 0), (0, 0), (50, 0), (10, 0)))") == "20.0\n"

    Path("study.toml").write_text(STUDY)
    assert "cannot find manetcast-sim" in call("venv/bin/manetcast", "sweep", "study.toml",
                                               "--db=runs.db", status=2)
    monkeypatch.setenv("PATH", f"{prefix}/bin:/usr/bin:/bin")
    assert_campaigns_work("venv/bin/manetcast")
