"""Builds the Go code of the checkout around this folder into the package, as a C shared library.

For another system, set GOOS, GOARCH and CC as Go needs them, and FRANKWOLFE_PLATFORM to the wheel's tag. .ci/release does.
"""
import os
import shutil
import subprocess
from pathlib import Path

from setuptools import Distribution, setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_py import build_py

ROOT = Path(__file__).resolve().parent.parent


def go(*args: str) -> str:
    if not shutil.which("go") or not (ROOT / "go.mod").exists():
        raise SystemExit("Building frankwolfe needs Go, a C compiler and the whole checkout. A wheel needs none of them.")
    return subprocess.check_output(["go", *args], cwd=ROOT, env=os.environ | {"CGO_ENABLED": "1"}, text=True)


def licences() -> str:
    """The library holds code of Go itself and of its modules, whose licences must go with it."""
    listed = go("list", "-deps", "-tags", "python", "-f", "{{with .Module}}{{.Path}} {{.Dir}}{{end}}", "./python/native")
    modules = [line.split(" ", 1) for line in sorted({*listed.splitlines(), "Go " + go("env", "GOROOT").strip()}) if line]
    return "".join(f"==== {name}\n{file.read_text('utf-8')}\n"
                   for name, folder in modules for file in sorted(Path(folder).glob("LICEN[CS]E*")))


class BuildLibrary(build_py):
    def run(self) -> None:
        super().run()
        package = (ROOT / "python/src" if self.editable_mode else Path(self.build_lib).resolve()) / "frankwolfe"
        library = package / ("libfrankwolfe.dll" if go("env", "GOOS").strip() == "windows" else "libfrankwolfe.so")
        go("build", "-tags", "python", "-buildmode=c-shared", "-buildvcs=false", "-trimpath", "-ldflags=-s -w", "-o", str(library),
           "./python/native")
        # The header goes, and so does what a build for another system has left.
        for extra in set(package.glob("libfrankwolfe.*")) - {library}:
            extra.unlink()
        (package / "LICENSES").write_text(licences(), "utf-8")


class Binary(Distribution):
    def has_ext_modules(self) -> bool:
        return True


class AnyPython(bdist_wheel):
    """The library is loaded by ctypes, so one wheel serves every version of Python."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", os.environ.get("FRANKWOLFE_PLATFORM") or super().get_tag()[2]


setup(version=os.environ.get("FRANKWOLFE_VERSION", "0.0.0"), distclass=Binary,
      cmdclass={"build_py": BuildLibrary, "bdist_wheel": AnyPython})
