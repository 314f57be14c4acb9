# SPDX-License-Identifier: GPL-2.0-only
"""Compiles the core into the Python package, which loads it with ctypes."""

from glob import glob

from setuptools import Extension, setup

setup(ext_modules=[Extension(
    "manetcast._algorithms",
    sorted(glob("bindings/python/native/*.c") + glob("model/core/**/*.c", recursive=True)),
    include_dirs=["model/core", "model/core/include"], libraries=["m"],
    extra_compile_args=["-std=c11"])])
