"""A record that travels between studies as one JSON file."""

import json
from pathlib import Path
from typing import ClassVar

from .files import write_atomic
from .frozen import Frozen
from .signature import Signature


class Shareable(Frozen):
    NOUN: ClassVar[str]
    FORMAT: ClassVar[int]
    LARGEST_BYTES: ClassVar[int]
    # Of the numbers that it was fitted on.
    signature: Signature

    @classmethod
    def mark(cls) -> str:
        return f"SchizoGUI {cls.NOUN}"

    def save(self, path: Path, is_the_studys: bool = False) -> None:
        content = {"kind": self.mark(), "format": self.FORMAT, **self.model_dump(mode="json")}
        write_atomic(path, json.dumps(content).encode(), is_the_studys)
