"""Write the packaged app's icon and its third-party licences. build.py runs it."""

import re
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

from PIL import Image
from PySide6.QtGui import QGuiApplication, QIcon

from schizogui.base.files import resource

BUILD_TOOLS = ("pip", "setuptools", "pyinstaller-hooks-contrib", "altgraph", "schizogui")


def licences() -> str:
    parts = [resource("NOTICE.txt").read_text(encoding="utf-8")]
    places = [Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)]
    python = next(path for place in places for path in place.glob("LICENSE*.txt"))
    parts.append("Python\n\n" + python.read_text("utf-8"))
    for package in sorted(metadata.distributions(), key=lambda found: found.name.lower()):
        if package.name in BUILD_TOOLS:
            continue
        about = package.metadata
        named = about.get_all("License-Expression") or about.get_all("License") or []
        files = [f for f in package.files or () if re.match(r"(LICEN[CS]E|COPYING|NOTICE)", f.name)]
        texts = [Path(str(file.locate())).read_text("utf-8", "replace") for file in files]
        parts.append("\n\n".join([f"{package.name} {package.version}", *named, *texts]))
    # Qt's wheels name the LGPL without carrying its text, which also refers to the GPL's.
    parts += [
        path.read_text("utf-8") for path in sorted(Path(__file__).with_name("licences").iterdir())
    ]
    return f"\n\n{'=' * 100}\n".join(parts)


if __name__ == "__main__":
    folder, application = Path(sys.argv[1]), QGuiApplication([])
    QIcon(str(resource("icon.svg"))).pixmap(512).save(str(folder / "icon.png"))
    Image.open(folder / "icon.png").save(folder / "icon.ico")
    (folder / "THIRD-PARTY.txt").write_text(licences(), encoding="utf-8")
