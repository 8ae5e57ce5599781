"""Build the self-contained app, into dist/.

    python3 installer/build.py          for this system
    python3 installer/build.py windows  on Debian, for Windows, under Wine

Linux gives a .deb and a .tar.gz, Windows an installer (with NSIS), and macOS a disk image.
"""

import os
import platform
import runpy
import shutil
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import wine

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
WORK, DIST = ROOT / "build" / "app", ROOT / "dist"
PYTHON = WORK / "venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
VERSION = runpy.run_path(str(ROOT / "schizogui" / "base" / "version.py"))["VERSION"]
SET_UP = runpy.run_path(str(HERE / "run.py"))


def run(*command: str | Path, **variables: str) -> None:
    subprocess.run(command, check=True, env=os.environ | variables, cwd=WORK)


def freeze() -> Path:
    """In an environment of its own, so that no test library can slip in."""
    if missing := SET_UP["missing_packages"]():
        SET_UP["install_system_packages"](missing)
    WORK.mkdir(parents=True, exist_ok=True)
    # setuptools would pack files that an earlier build left here.
    shutil.rmtree(ROOT / "build" / "lib", ignore_errors=True)
    # One that another Python left would be frozen into a mixture of both, which cannot start.
    run(sys.executable, "-m", "venv", "--clear", "venv")
    run(PYTHON, "-m", "pip", "install", "-q", "-c", HERE / "constraints.txt", f"{ROOT}[package]")
    app = freeze_with(partial(run, PYTHON), WORK)
    if sys.platform == "linux":
        # Only these: stripping breaks the libraries that wheels have patched.
        large = ("libpython*.so*", "libllvmlite.so", "_typst*.so")
        run("strip", *(path for pattern in large for path in app.rglob(pattern)))
    subprocess.run([app / "schizogui-cli", "--help"], check=True, stdout=subprocess.DEVNULL)
    return app


def freeze_with(python: Callable[..., None], work: Path) -> Path:
    """`python` runs in `work`."""
    python(HERE / "extras.py", work, QT_QPA_PLATFORM="offscreen")
    options = ("-y", "--clean", "--log-level=WARN", HERE / "schizogui.spec")
    python("-m", "PyInstaller", *options, ORT_DISABLE_TELEMETRY="1")
    app = work / "dist" / "schizogui"
    for document in (work / "THIRD-PARTY.txt", ROOT / "LICENSE"):
        shutil.copy(document, app)
    return app


def package_for_linux(app: Path) -> list[Path]:
    for name in ("schizogui.desktop", "schizogui.xml", "add-to-menu.sh"):
        shutil.copy(HERE / "linux" / name, app)
    shutil.copy(ROOT / "resources" / "icon.svg", app / "schizogui.svg")
    stem = DIST / f"schizogui-{VERSION}-linux-{platform.machine()}"
    archive = Path(shutil.make_archive(str(stem), "gztar", app.parent, app.name))
    tree = WORK / "deb"
    shutil.rmtree(tree, ignore_errors=True)
    shutil.copytree(app, tree / "opt" / "schizogui", symlinks=True)
    links = {
        "bin/schizogui": "schizogui",
        "bin/schizogui-cli": "schizogui-cli",
        "share/applications/schizogui.desktop": "schizogui.desktop",
        "share/mime/packages/schizogui.xml": "schizogui.xml",
        "share/icons/hicolor/scalable/apps/schizogui.svg": "schizogui.svg",
        "share/doc/schizogui/copyright": "LICENSE",
    }
    for place, name in links.items():
        (tree / "usr" / place).parent.mkdir(parents=True, exist_ok=True)
        (tree / "usr" / place).symlink_to(f"/opt/schizogui/{name}")
    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    needs = [
        f"libc6 (>= {platform.libc_ver()[1]})",
        *SET_UP["QT_LIBRARIES"].values(),
        SET_UP["FONT"],
    ]
    control = (
        (HERE / "linux" / "control")
        .read_text()
        .format(
            version=VERSION,
            architecture=architecture,
            size=size_of(app) >> 10,
            depends=", ".join(needs),
        )
    )
    (tree / "DEBIAN").mkdir()
    (tree / "DEBIAN" / "control").write_text(control)
    package = DIST / f"schizogui_{VERSION}_{architecture}.deb"
    run("dpkg-deb", "--root-owner-group", "-Zxz", "-z2", "--build", tree, package)
    return [package, archive]


def package_for_windows(app: Path) -> list[Path]:
    compiler = shutil.which("makensis") or r"C:\Program Files (x86)\NSIS\makensis.exe"
    installer = DIST / "SchizoGUI-setup.exe"
    defined = {"VERSION": VERSION, "APP": app, "ICON": app.parents[1] / "icon.ico"}
    defined |= {"KILOBYTES": size_of(app) >> 10, "OUTPUT": installer}
    options = [f"-D{name}={value}" for name, value in defined.items()]
    subprocess.run([compiler, "-V2", *options, HERE / "windows" / "schizogui.nsi"], check=True)
    return [installer]


def package_for_macos(app: Path) -> list[Path]:
    volume, image = WORK / "volume", DIST / f"SchizoGUI-{VERSION}.dmg"
    shutil.rmtree(volume, ignore_errors=True)
    shutil.copytree(app.parent / "SchizoGUI.app", volume / "SchizoGUI.app", symlinks=True)
    for name in ("THIRD-PARTY.txt", "LICENSE"):
        shutil.copy(app / name, volume)
    (volume / "Applications").symlink_to("/Applications")
    run("hdiutil", "create", "-ov", "-volname", "SchizoGUI", "-srcfolder", volume, image)
    return [image]


def size_of(folder: Path) -> int:
    return sum(path.lstat().st_size for path in folder.rglob("*"))


def main() -> None:
    DIST.mkdir(exist_ok=True)
    if sys.argv[1:] not in ([], ["windows"]):
        sys.exit(__doc__)
    system = "win32" if sys.argv[1:] else sys.platform
    if system != sys.platform:
        wine.set_up()
    app = freeze() if system == sys.platform else freeze_with(wine.python, wine.WORK)
    package = {"win32": package_for_windows, "darwin": package_for_macos}
    for path in package.get(system, package_for_linux)(app):
        print(f"{path}: {path.stat().st_size / 1e6:.0f} MB")
    print(f"Installed: {size_of(app) / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
