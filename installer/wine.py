"""A Windows Python on Debian, under Wine, to build and test the Windows app with.

python3 installer/wine.py prefix FOLDER     make a fresh prefix that stands for Windows 10
python3 installer/wine.py test [OPTION...]  run the engine's tests
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from run import CONSTRAINTS, ROOT, install_system_packages

WORK = ROOT / "build" / "windows"
PYTHON_HOME, ICU, PREFIX = WORK / "python", WORK / "icu", WORK / "prefix"
PACKAGES = PYTHON_HOME / "Lib" / "site-packages"
COMPILER = "x86_64-w64-mingw32-gcc"
# Each program, and the Debian packages that bring it.
PROGRAMS = {
    "wine": ["wine", "wine64"],
    "makensis": ["nsis"],
    COMPILER: ["gcc-mingw-w64-x86-64-win32"],
}
# pip judges a dependency's conditions by the system that it runs on, and would leave these out.
ONLY_ON_WINDOWS = ("colorama", "pefile", "pywin32-ctypes", "tzdata")
_LEFT_OUT = (
    # Dask waits for Windows' clock to stand still for five readings, which Wine's never does.
    "dask_cluster",
    "scheduler_without_a_worker",
    # It runs schizogui-cli, and pip on Linux makes no such launcher for Windows.
    "written_for_the_first_release",
)
_RANDOM_BYTES = """
unsigned char SystemFunction036(void *, unsigned long);
__declspec(dllexport) int ProcessPrng(void *to, unsigned long long size) {
    return SystemFunction036(to, size);
}
"""


def environment(prefix: Path = PREFIX) -> dict[str, str]:
    return os.environ | {
        "WINEPREFIX": str(prefix),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree,mshtml,winedbg.exe,winemenubuilder.exe=;ucrtbase,mscms=n,b",
    }


def windows_path(path: Path) -> str:
    return "Z:" + str(path).replace("/", "\\")


def python(*arguments: str | Path, cwd: Path = WORK, **variables: str) -> None:
    words = [windows_path(word) if isinstance(word, Path) else word for word in arguments]
    libraries = ";".join(map(windows_path, (PYTHON_HOME, PYTHON_HOME / "Library" / "bin")))
    for_wine = environment() | {"WINEPATH": libraries} | variables
    # Under Wine, Python's standard streams work only as pipes.
    with subprocess.Popen(
        ["wine", str(PYTHON_HOME / "python.exe"), *words],
        env=for_wine,
        cwd=cwd,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    ) as process:
        assert process.stdout is not None
        for line in process.stdout:
            print(line.decode(errors="replace").rstrip(), flush=True)
    if process.returncode:
        sys.exit(f"This failed under Wine: python {' '.join(words)}")


def set_up() -> None:
    """With the app's present code, and all that packaging it needs."""
    missing = [
        name for program, names in PROGRAMS.items() if not shutil.which(program) for name in names
    ]
    if missing:
        install_system_packages(missing)
    if not shutil.which("micromamba"):
        sys.exit("Install micromamba, which fetches a Windows Python from conda-forge.")
    for folder, package in ((PYTHON_HOME, "python=3.11"), (ICU, "icu")):
        if not (folder / "conda-meta" / "history").exists():
            where = ["-p", str(folder), "--platform", "win-64", "--override-channels"]
            _run("micromamba", "create", "-qy", *where, "-c", "conda-forge", package)
    # setuptools would pack files that an earlier build left here.
    for stale in (WORK / "wheel", ROOT / "build" / "lib"):
        shutil.rmtree(stale, ignore_errors=True)
    _run(sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", WORK / "wheel", ROOT)
    (wheel,) = (WORK / "wheel").glob("*.whl")
    pins, stamp = (
        CONSTRAINTS.read_text() + (ROOT / "pyproject.toml").read_text(),
        WORK / "installed",
    )
    if stamp.exists() and stamp.read_text() == pins:
        _install(PACKAGES, "--no-deps", str(wheel))
    else:
        shutil.rmtree(PACKAGES, ignore_errors=True)
        _install(PACKAGES, f"{wheel}[package]", *ONLY_ON_WINDOWS)
        stamp.write_text(pins)
    if not PREFIX.exists():
        make_prefix(PREFIX)


def _install(target: Path, *wanted: str) -> None:
    foreign = ["--only-binary=:all:", "--platform=win_amd64", "--python-version=3.11"]
    pip = [sys.executable, "-m", "pip", "install", "-q", "--upgrade", "-c", str(CONSTRAINTS)]
    _run(*pip, *foreign, "--target", target, *wanted)


def make_prefix(prefix: Path) -> None:
    """With what Windows 10 has and Wine 8 lacks. None of that is shipped."""
    for command in (["wineboot", "-i"], ["wine", "winecfg", "-v", "win10"], ["wineserver", "-w"]):
        subprocess.run(command, env=environment(prefix), check=True, capture_output=True)
    system, qt = prefix / "drive_c" / "windows" / "system32", PACKAGES / "PySide6"
    _compile(system / "bcryptprimitives.dll", ".c", _RANDOM_BYTES, "-ladvapi32")
    (converters,) = (ICU / "Library" / "bin").glob("icuuc[0-9]*.dll")
    version = converters.stem.removeprefix("icuuc")
    for name in (converters.name, f"icudt{version}.dll"):
        shutil.copy(converters.with_name(name), system)
    wanted = _imports(qt / "Qt6Core.dll", "icuuc.dll")
    forwards = [f"{name}={converters.stem}.{name}_{version}" for name in wanted]
    _compile(system / "icuuc.dll", ".def", "\n".join(["EXPORTS", *forwards]))
    wanted = _imports(qt / "plugins" / "platforms" / "qwindows.dll", "mscms.dll")
    idle = [f"__declspec(dllexport) long long {name}(void) {{ return 0; }}" for name in wanted]
    _compile(system / "mscms.dll", ".c", "\n".join(idle))
    for runtime in ("ucrtbase.dll", "vcruntime140.dll", "vcruntime140_1.dll", "msvcp140.dll"):
        (system / runtime).unlink(missing_ok=True)
        shutil.copy(PYTHON_HOME / runtime, system)


def _imports(library: Path, provider: str) -> list[str]:
    listing = subprocess.check_output(
        [COMPILER.replace("gcc", "objdump"), "-p", library], text=True
    )
    (table,) = (
        section for section in listing.split("DLL Name: ") if section.lower().startswith(provider)
    )
    return re.findall(r"^\s+[0-9a-f]+\s+\d+\s+(\w+)$", table.split("\n\n")[0], re.MULTILINE)


def _compile(library: Path, ending: str, source: str, *options: str) -> None:
    (WORK / f"stand-in{ending}").write_text(source + "\n")
    library.unlink(missing_ok=True)
    _run(COMPILER, "-shared", "-o", library, WORK / f"stand-in{ending}", *options)


def _run(*command: str | Path) -> None:
    subprocess.run(command, check=True)


def test(options: list[str]) -> None:
    """The test libraries stay apart, so that none can slip into the app."""
    set_up()
    if not (libraries := WORK / "for-tests").exists():
        pure = ["bctpy", "odfpy"]
        _run(
            sys.executable,
            "-m",
            "pip",
            "wheel",
            "-q",
            "--no-deps",
            "-c",
            CONSTRAINTS,
            "-w",
            WORK / "pure",
            *pure,
        )
        (wheel,) = (WORK / "wheel").glob("*.whl")
        _install(libraries, f"{wheel}[test]", f"--find-links={WORK / 'pure'}", *ONLY_ON_WINDOWS)
        for twice in (PACKAGES / library.name for library in list(libraries.iterdir())):
            if twice.is_dir():
                shutil.rmtree(libraries / twice.name)
    python(
        "-m",
        "pytest",
        "-n",
        "2",
        *("-k", " and ".join(f"not {name}" for name in _LEFT_OUT)),
        *(options or ["tests/engine"]),
        cwd=ROOT,
        PYTHONPATH=windows_path(libraries),
    )


if __name__ == "__main__":
    if sys.argv[1:2] == ["prefix"]:
        make_prefix(Path(sys.argv[2]).resolve())
    elif sys.argv[1:2] == ["test"]:
        test(sys.argv[2:])
    else:
        sys.exit(__doc__)
