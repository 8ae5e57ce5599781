"""Find the modules that declare themselves, so that adding one takes no edit elsewhere."""

import importlib
import pkgutil
from typing import Any


def declared_in(package: str, attribute: str) -> dict[str, Any]:
    """What each of the package's modules declares under `attribute`, by its name and in order."""
    modules = pkgutil.iter_modules(importlib.import_module(package).__path__, f"{package}.")
    found = [getattr(importlib.import_module(module.name), attribute) for module in modules]
    return {one.name: one for one in sorted(found, key=lambda one: getattr(one, "order", 0))}
