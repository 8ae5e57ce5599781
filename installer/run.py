"""Set SchizoGUI up from source, then open it or test it. It needs only Python 3.11 to 3.14.

python3 installer/run.py [PATH...]        open the app
python3 installer/run.py test [OPTION...] run the tests
python3 installer/run.py setup            only install
"""

from __future__ import annotations

import ctypes
import hashlib
import importlib.util
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
CONSTRAINTS = ROOT / "installer" / "constraints.txt"
# What Qt loads on Linux, and the Debian package of each.
QT_LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libxkbcommon.so.0": "libxkbcommon0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}
SYSTEMS = {("Linux", "x86_64"), ("Linux", "aarch64"), ("Windows", "amd64"), ("Darwin", "arm64")}
LEAST_GLIBC = {"x86_64": (2, 34), "aarch64": (2, 39)}
FONT = "fonts-dejavu-core"


def why_unsupported(
    python: tuple[int, int], system: str, machine: str, macos: str, is_64_bit: bool, glibc: str = ""
) -> str:
    """Said here, since pip would only try to compile what has no wheel."""
    if not (3, 11) <= python <= (3, 14):
        return "SchizoGUI needs Python 3.11 to 3.14, and this is {}.{}.".format(*python)
    is_old_mac = system == "Darwin" and int(macos.partition(".")[0] or 0) < 14
    if (system, machine.lower()) not in SYSTEMS or is_old_mac or not is_64_bit:
        name = f"macOS {macos}" if macos else system
        return (
            "SchizoGUI's libraries exist for Linux and Windows on x86-64, Linux on ARM64, and "
            f"macOS 14 or newer on Apple silicon. This is {name} on {machine}, in "
            f"{64 if is_64_bit else 32} bits."
        )
    if glibc and tuple(map(int, glibc.split(".")[:2])) < (least := LEAST_GLIBC[machine.lower()]):
        return "On {}, Qt needs glibc {}.{} or newer, and this is {}.".format(
            machine, *least, glibc
        )
    return ""


def can_load(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_packages() -> list[str]:
    if sys.platform != "linux":
        return []
    missing = [package for library, package in QT_LIBRARIES.items() if not can_load(library)]
    if not any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]")):
        missing.append(FONT)
    if not (PYTHON.exists() or importlib.util.find_spec("ensurepip")):
        missing.append("python3-venv")
    return missing


def install_system_packages(packages: list[str]) -> None:
    names = " ".join(packages)
    if not shutil.which("apt-get"):
        sys.exit(f"Install your system's equivalents of these Debian packages: {names}")
    if os.getuid() != 0:
        sys.exit(
            "Some system packages are missing. Run this, then try again:\n\n  sudo apt-get "
            f"update && sudo apt-get install -y {names}"
        )
    quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    # One broken package source should not stop an install that the others can serve.
    subprocess.run(["apt-get", "update", "-qq"], env=quiet, check=False)
    run(["apt-get", "install", "-y", "-qq", "--no-install-recommends", *packages], quiet)


def install_python_packages(for_tests: bool) -> None:
    inputs = CONSTRAINTS.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)
    stamp = ENVIRONMENT / f"installed-{hashlib.sha256(inputs).hexdigest()[:12]}"
    if stamp.exists() and (stamp.read_text() == "test" or not for_tests):
        return
    print("Installing SchizoGUI's libraries. This takes a few minutes, once.", flush=True)
    if not PYTHON.exists():
        run([sys.executable, "-m", "venv", str(ENVIRONMENT)])
    target = f"{ROOT}[test]" if for_tests else str(ROOT)
    run(
        [
            str(PYTHON),
            "-m",
            "pip",
            "install",
            "-q",
            "--disable-pip-version-check",
            "-c",
            str(CONSTRAINTS),
            "-e",
            target,
        ]
    )
    stamp.write_text("test" if for_tests else "app")


def run(command: list[str], environment: dict[str, str] | None = None) -> None:
    if subprocess.run(command, env=environment, check=False).returncode:
        sys.exit(f"Set-up stopped because this failed: {' '.join(command)}")


def main(arguments: list[str]) -> int:
    python, system = sys.version_info[:2], (platform.system(), platform.machine())
    library, version = platform.libc_ver()
    macos, glibc = platform.mac_ver()[0], version if library == "glibc" else ""
    if why := why_unsupported(python, *system, macos, sys.maxsize > 2**32, glibc):
        sys.exit(why)
    action = arguments[0] if arguments else ""
    if packages := missing_packages():
        install_system_packages(packages)
    install_python_packages(for_tests=action in ("test", "setup"))
    if action == "test":
        return subprocess.call([PYTHON, "-m", "pytest", "-n", "2", *arguments[1:]], cwd=ROOT)
    if action == "setup":
        return 0
    if sys.platform == "linux" and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))
    ):
        sys.exit(
            "There is no screen to open a window on. The command line is "
            f"{PYTHON.parent}/schizogui-cli."
        )
    return subprocess.call([PYTHON, "-m", "schizogui_app.main", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
