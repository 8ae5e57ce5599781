import os
import subprocess
import sys

SCRIPT = """
import importlib, pkgutil
from numba.core.dispatcher import Dispatcher
from schizogui import measures
from schizogui.study.running import warm_up

warm_up.warm_up_analyser()
warm_up.prepare_once()
assert warm_up.is_prepared()
names = [module.name for module in pkgutil.walk_packages(measures.__path__, "schizogui.measures.")]
modules = [importlib.import_module(name) for name in names]
members = [member for module in modules for member in vars(module).values()]
kernels = [member for member in members if isinstance(member, Dispatcher)]
called = {name for kernel in kernels for name in kernel.py_func.__code__.co_names}
assert len(kernels) > 5
print(*{kernel.__name__ for kernel in kernels if not kernel.signatures} - called)
"""


def test_no_kernel_is_left_for_the_user_to_wait_for(tmp_path):
    home = os.environ | {"SCHIZOGUI_HOME": str(tmp_path)}
    left = subprocess.check_output([sys.executable, "-c", SCRIPT], env=home, text=True)
    assert left.split() == []
