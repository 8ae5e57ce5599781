import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from schizogui.base.errors import InputError
from schizogui.io.datasets.warsaw import Remote, download_cohort, warsaw_files

CONTENT = bytes(range(256)) * 4000


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        start = int(self.headers["Range"][6:-1]) if self.server.resumes else 0
        self.server.starts.append(start)
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", len(CONTENT) - start)
        self.end_headers()
        self.wfile.write(CONTENT[start : self.server.breaks_at])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as own:
        own.starts, own.breaks_at, own.resumes = [], None, True
        own.file = Remote(
            "h01.edf",
            f"http://127.0.0.1:{own.server_port}/",
            len(CONTENT),
            hashlib.sha256(CONTENT).hexdigest(),
        )
        threading.Thread(target=own.serve_forever, daemon=True).start()
        yield own
        own.shutdown()


@pytest.mark.parametrize("resumes", [True, False])
def test_goes_on_after_a_broken_connection(server, tmp_path, resumes):
    server.breaks_at, server.resumes = 300_000, resumes
    with pytest.raises(InputError, match="connection broke"):
        download_cohort(tmp_path, [server.file])
    server.breaks_at = None
    for _ in range(2):
        download_cohort(tmp_path, [server.file])
    assert server.starts == [0, 300_000 * resumes]
    assert (tmp_path / "h01.edf").read_bytes() == CONTENT
    assert "h01\tHC" in (tmp_path / "participants.tsv").read_text()


def test_a_wrong_checksum_keeps_nothing(server, tmp_path):
    with pytest.raises(InputError, match="checksum"):
        download_cohort(tmp_path, [server.file._replace(sha256="0")])
    assert not list(tmp_path.iterdir())


def test_offline(server, tmp_path):
    server.shutdown()
    server.server_close()
    with pytest.raises(InputError, match="online"):
        download_cohort(tmp_path, [server.file])


def test_the_list_has_14_of_each_group():
    assert sorted(remote.name[0] for remote in warsaw_files()) == ["h"] * 14 + ["s"] * 14
