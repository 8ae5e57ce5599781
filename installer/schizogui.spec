# PyInstaller's specification for all three systems. Run it through installer/build.py.
import os
import re
import sys

from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs, collect_submodules, copy_metadata

from schizogui.base.version import VERSION
from schizogui.report.provenance import LIBRARIES

ICON = os.path.abspath("icon.ico" if sys.platform == "win32" else "icon.png")
UNUSED_MODULES = [
    "tkinter", "readline", "curses", "dbm", "IPython", "pytest", "setuptools", "pip", "torch",
    "mne.commands", "mne_lsl.stream_viewer", "qtpy", "pyqtgraph.opengl", "pyqtgraph.examples", "onnxruntime.tools", "onnxruntime.transformers",
    *(f"PySide6.Qt{name}" for name in ("Network", "Qml", "Quick", "Sql", "DBus", "Designer")),
]
UNUSED_FILES = re.compile(
    r"Qt6?(Qml|Quick|Pdf|Network|VirtualKeyboard|EglF[sS]|WlShell)|translations|/tests?/|sample_data"
    r"|plugins/(tls|networkinformation|generic|egldevice|platforms/libq(eglfs|linuxfb|vnc|vk|minimal))"
    r"|qgtk3|libg[td]k|libpango|libcairo|libatk|libatspi|libepoxy|libreadline|libgdbm"
    r"|ICLabelNet\.pt|libonnxruntime\.|imageformats/(lib)?q(pdf|tiff|webp|icns|tga|wbmp)|opengl32sw|qdirect2d"
    r"|mpl-data/(images|fonts/(afm|pdfcorefonts|ttf/(STIX|cm)))|mne/(icons|html_templates|report/js_and_css)/.*\.(svg|png|js|css)$|_avif"
)


def details(program):
    """What Windows shows in a program's properties, and under "Open with"."""
    if sys.platform != "win32":
        return None
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*map(int, VERSION.split(".")), 0)
    texts = {
        "FileDescription": "SchizoGUI", "ProductName": "SchizoGUI", "OriginalFilename": f"{program}.exe",
        "FileVersion": VERSION, "ProductVersion": VERSION, "LegalCopyright": "MIT licence",
    }
    table = info.StringTable("040904B0", [info.StringStruct(*entry) for entry in texts.items()])
    language = info.VarFileInfo([info.VarStruct("Translation", [0x409, 1200])])
    return info.VSVersionInfo(info.FixedFileInfo(numbers, numbers), [info.StringFileInfo([table]), language])


def modules_of(package):
    return collect_submodules(package, lambda name: not re.search(r"\.(tests?|conftest|gui|commands)\b", name))


# MNE loads its parts through stub files, and scikit-learn from compiled code. No import analysis can follow either.
hidden = [name for own in ("schizogui", "schizogui_app", "mne", "sklearn") for name in modules_of(own)]
hidden += ["schizogui_resources", "onnxruntime", "curryreader", "mffpy", "pymatreader", "defusedxml.ElementTree"]
hidden += [*modules_of("pyreadstat"), "python_calamine", "mne_lsl.lsl", "mne_icalabel"]
hidden += ["matplotlib.backends.backend_svg", "matplotlib.pyplot", "scipy.spatial", "PySide6.QtSvg", "scipy.signal", "scipy.linalg"]
data = [entry for own in ("schizogui_resources", "mne", "mne_icalabel", "mffpy", "certifi") for entry in collect_data_files(own)]
data += [entry for name in (*LIBRARIES, "mffpy", "edfio", "pyxdf", "pymatreader", "curryreader", "mne-lsl") for entry in copy_metadata(name)]

analysis = Analysis(
    ["launcher.py"],
    hiddenimports=hidden,
    binaries=collect_dynamic_libs("mne_lsl", search_patterns=["liblsl*", "lsl*.dll"]),
    datas=data,
    excludes=UNUSED_MODULES,
    hooksconfig={"matplotlib": {"backends": ["svg", "Agg"]}},
    # Numba finds its cache by the source file.
    module_collection_mode={"schizogui.measures": "py"},
)
binaries, files = (
    [entry for entry in entries if not UNUSED_FILES.search(entry[0].replace("\\", "/"))]
    for entries in (analysis.binaries, analysis.datas)
)
archive = PYZ(analysis.pure)
icon = None if sys.platform == "linux" else ICON
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon, version=details(name))
    for name, console in (("schizogui-cli", True), ("schizogui", False))
]
folder = COLLECT(*programs, binaries, files, name="schizogui")
if sys.platform == "darwin":
    kinds = {"CFBundleTypeExtensions": ["edf", "bdf", "vhdr", "set", "fif", "eea"], "CFBundleTypeRole": "Viewer"}
    BUNDLE(
        folder,
        name="SchizoGUI.app",
        icon=ICON,
        version=VERSION,
        info_plist={"CFBundleExecutable": "schizogui", "LSBackgroundOnly": False, "CFBundleDocumentTypes": [kinds]},
    )
