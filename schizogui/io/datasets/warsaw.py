"""Download the public Warsaw cohort, when the user asks for it."""

import hashlib
import json
import ssl
import urllib.request
from http.client import HTTPException
from pathlib import Path
from typing import NamedTuple
from urllib.error import HTTPError, URLError

from ...base.errors import InputError
from ...base.files import cannot_write, resource, write_atomic
from ...base.progress import report_progress

_TIMEOUT_S = 30
_NETWORK_ERRORS = (URLError, HTTPException, ConnectionError, TimeoutError, ssl.SSLError)


class Remote(NamedTuple):
    name: str
    url: str
    size: int
    sha256: str


def warsaw_files() -> list[Remote]:
    listing = json.loads(resource("warsaw.json").read_bytes())
    return [
        Remote(name, f"{listing['address']}{number}", size, sha256)
        for name, (number, size, sha256) in listing["files"].items()
    ]


def download_cohort(folder: Path, files: list[Remote]) -> Path:
    """Fetch what is missing, going on from where an earlier try stopped."""
    for number, remote in enumerate(files, 1):
        target = folder / remote.name
        partial = folder / f".{remote.name}.part"
        try:
            if target.exists():
                if _sha256(target) != remote.sha256:
                    remedy = "Choose an empty one."
                    raise InputError(f"Another {remote.name} is in that folder. {remedy}")
                continue
            folder.mkdir(parents=True, exist_ok=True)
            _fetch(remote, partial, f"{remote.name}, {number} of {len(files)}")
            if _sha256(partial) != remote.sha256:
                partial.unlink()
                raise InputError(f"{remote.name} arrived with the wrong checksum. Try again.")
            partial.replace(target)
        except OSError as error:
            raise cannot_write(target, error) from error
    rows = [f"{Path(f.name).stem}\t{'HC' if f.name[0] == 'h' else 'SZ'}\tWarsaw" for f in files]
    if not (table := folder / "participants.tsv").exists():
        write_atomic(table, "\n".join(["participant_id\tgroup\tsite", *rows]).encode())
    return folder


def _fetch(remote: Remote, partial: Path, what: str) -> None:
    have = partial.stat().st_size if partial.exists() else 0
    if have >= remote.size:
        return
    request = urllib.request.Request(remote.url, headers={"Range": f"bytes={have}-"})
    try:
        with (
            urllib.request.urlopen(request, timeout=_TIMEOUT_S, context=_trust()) as response,
            # A server that cannot resume sends the whole file again.
            partial.open("ab" if response.status == 206 else "wb") as file,
        ):
            while file.tell() <= remote.size and (block := response.read1(2**18)):
                file.write(block)
                report_progress(f"{what}, {file.tell() / remote.size:.0%}")
            if file.tell() < remote.size:
                raise ConnectionError
    except HTTPError as error:
        raise InputError(f"The server refused {remote.name} (HTTP {error.code}).") from None
    except _NETWORK_ERRORS as error:
        if isinstance(getattr(error, "reason", None), ssl.SSLCertVerificationError):
            raise InputError(
                "The server's certificate is not trusted. Check this computer's date, or ask "
                "whether a proxy inspects your connections."
            ) from None
        raise InputError(
            "The server cannot be reached, or the connection broke. Check that you are online and "
            "try again: the download goes on from where it stopped."
        ) from None


def _trust() -> ssl.SSLContext:
    """The system's certificates, and bundled ones since a packaged app may find none."""
    import certifi

    context = ssl.create_default_context()
    context.load_verify_locations(certifi.where())
    return context


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
