"""A clinic's name and logo, for the top of a report."""

import io
import struct
from base64 import b64encode
from dataclasses import dataclass
from pathlib import Path

from ..base.errors import InputError

_LARGEST_PIXELS = (1200, 400)
_PNG_SIZE = slice(16, 24)


@dataclass(frozen=True)
class Letterhead:
    clinic: str = ""
    # As PNG.
    logo: bytes = b""

    def logo_as_svg(self) -> bytes:
        """Typst takes only text from memory."""
        width, height = struct.unpack(">II", self.logo[_PNG_SIZE])
        size = f'width="{width}" height="{height}"'
        picture = f'<image {size} href="data:image/png;base64,{b64encode(self.logo).decode()}"/>'
        return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{picture}</svg>'.encode()


def read_logo(path: Path) -> bytes:
    """Drawn afresh, which leaves behind whatever else the file holds."""
    from PIL import Image, ImageOps

    try:
        with Image.open(path, formats=("PNG", "JPEG", "BMP", "GIF", "TIFF", "WEBP")) as opened:
            picture = ImageOps.exif_transpose(opened).convert("RGBA")
    except FileNotFoundError:
        raise InputError(f"{path}: There is no such logo.") from None
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise InputError(f"{path.name}: A logo must be a whole PNG or JPEG picture.") from None
    picture.thumbnail(_LARGEST_PIXELS)
    picture.info.clear()
    content = io.BytesIO()
    picture.save(content, "PNG")
    return content.getvalue()
