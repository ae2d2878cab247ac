"""Builds the Python package: libhecate by CMake, and cffi's declarations from hecate.h."""
import os
import re
import shutil
import subprocess
from pathlib import Path

import cffi
from setuptools import Distribution, setup
from setuptools.command.build_ext import build_ext

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

TOP = Path(__file__).resolve().parent


def declarations() -> str:
    """The header without what cffi cannot read, which is all of the preprocessor but plain numbers."""
    header = (TOP / "include" / "hecate.h").read_text()
    header = re.sub(r"#ifdef __cplusplus.*?#endif", "", header, flags=re.DOTALL)
    header = re.sub(r"^#(?!define \w+ \d+$).*$", "", header, flags=re.MULTILINE)
    return re.sub(r"\bHC_(API|MUST_CHECK)\b", "", header) + "void free(void *);"


class BuildLibrary(build_ext):
    def run(self) -> None:
        in_source = self.inplace or getattr(self, "editable_mode", False)
        package = (TOP / "python" if in_source else Path(self.build_lib)) / "hecate_store"
        package.mkdir(parents=True, exist_ok=True)
        try:
            subprocess.run(["cmake", "-S", TOP, "-B", self.build_temp], check=True)
            subprocess.run(["cmake", "--build", self.build_temp, "--target", "hecate_shared", "--parallel",
                            str(len(os.sched_getaffinity(0)))], check=True)
        except (OSError, subprocess.CalledProcessError) as failure:
            raise SystemExit(f"libhecate could not be built: {failure}; scripts/setup installs what it needs")
        shutil.copy(Path(self.build_temp) / "libhecate.so", package)
        if strip := shutil.which("strip"):
            subprocess.run([strip, "--strip-debug", package / "libhecate.so"], check=True)
        ffi = cffi.FFI()
        ffi.cdef(declarations())
        ffi.set_source("hecate_store._declarations", None)
        ffi.emit_python_code(str(package / "_declarations.py"))


class WithLibrary(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class WheelForAnyPython(bdist_wheel):
    """The library is loaded, and not linked with Python."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(version=re.findall(r"project\(hecate-store VERSION (\S+)", (TOP / "CMakeLists.txt").read_text())[0],
      distclass=WithLibrary, cmdclass={"build_ext": BuildLibrary, "bdist_wheel": WheelForAnyPython},
      options={"build": {"build_base": "build-python"}})
