"""Zip archives. A file inside one is addressed as if the archive were a folder.

They are unpacked into the cache, never into a study: their headers may name people.
"""

import re
import shutil
import tempfile
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from ...base.errors import InputError
from ...base.files import cache_folder, cannot_write, is_device_name, long_path, patiently
from ...base.frozen import digest
from ..limits import MAX_ARCHIVE_BYTES, MAX_ARCHIVE_FILES, MAX_ARCHIVE_RATIO

_UTF8_NAMES = 0x800
_PRIVATE = 0xF000
_ALWAYS_ALLOWED_BYTES = 2**28


def is_archive(path: Path) -> bool:
    return path.suffix.lower() == ".zip" and path.is_file()


def container(path: Path) -> Path | None:
    """The archive that `path` points into, if it does."""
    return next((parent for parent in path.parents if is_archive(parent)), None)


def on_disk(path: Path) -> Path:
    archive = container(path)
    if archive is None:
        return long_path(path)
    unpack(archive)
    return long_path(_folder_of(archive).joinpath(*map(_storable, path.relative_to(archive).parts)))


def _storable(name: str) -> str:
    """What Windows refuses in a name moves into Unicode's private area, and can return."""
    # Windows drops these from any path that it makes absolute, so an address cannot keep them.
    name = name.rstrip(". ") or name
    pattern = r'[\x00-\x1f<>:"|?*]|[. ]$' + ("|^." if is_device_name(name) else "")
    return re.sub(pattern, lambda found: chr(_PRIVATE + ord(found[0])), name)


def name_in_archive(unpacked: str) -> str:
    return unpacked.translate({_PRIVATE + code: code for code in range(128)})


def _folder_of(archive: Path) -> Path:
    status = archive.stat()
    key = digest(str(archive.resolve()), status.st_size, status.st_mtime_ns)
    return cache_folder() / "archives" / key


def unpack(archive: Path) -> Path:
    target = long_path(_folder_of(archive), always=True)
    if target.is_dir():
        return target
    try:
        target.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        with tempfile.TemporaryDirectory(dir=target.parent) as partial:
            _extract(archive, Path(partial, "content"))
            patiently(lambda: Path(partial, "content").rename(target))
    except (zipfile.BadZipFile, zlib.error, EOFError):
        raise InputError("The archive is damaged or cut short. Copy it again.") from None
    except NotImplementedError:
        raise InputError("The archive's compression is not supported. Unpack it first.") from None
    except OSError as error:
        # Another worker may have unpacked it in the meantime.
        if not target.is_dir():
            raise cannot_write(target, error) from error
    return target


def _extract(archive: Path, folder: Path) -> None:
    with zipfile.ZipFile(archive) as zipped:
        members = [member for member in zipped.infolist() if not member.is_dir()]
        _check_limits(members, archive.stat().st_size)
        folder.mkdir()
        for member in members:
            path = folder.joinpath(*map(_storable, _safe_parts(member)))
            if path.exists():
                raise InputError(
                    f"The archive has two files that would both be {member.filename} on this disk."
                )
            path.parent.mkdir(parents=True, exist_ok=True)
            with zipped.open(member) as source, path.open("wb") as copy:
                shutil.copyfileobj(source, copy)


def _check_limits(members: list[zipfile.ZipInfo], packed_bytes: int) -> None:
    if any(member.flag_bits & 1 for member in members):
        raise InputError("The archive has a password. Unpack it first.")
    size = sum(member.file_size for member in members)
    allowed = min(MAX_ARCHIVE_BYTES, max(_ALWAYS_ALLOWED_BYTES, MAX_ARCHIVE_RATIO * packed_bytes))
    if size > allowed or len(members) > MAX_ARCHIVE_FILES:
        raise InputError(
            f"The archive would unpack to {size / 2**30:.1f} GB in {len(members):,} files, "
            "which is past the limit. If you trust it, unpack it yourself."
        )


def _safe_parts(member: zipfile.ZipInfo) -> tuple[str, ...]:
    name = member.filename
    if not member.flag_bits & _UTF8_NAMES:
        # Many tools write UTF-8 names without saying so.
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    path = PureWindowsPath(name)
    if path.anchor or ".." in path.parts or not path.parts:
        raise InputError("The archive has a file that would land outside its folder.")
    return path.parts
