"""A loopback server that stands in for NOAA, faults and all."""

import gzip
import hashlib
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

LONGEST_STALL_SECONDS = 30


@dataclass
class Answer:
    """How one request is answered. By default that is as a sound server would, with an ETag and ranges."""

    status: int | None = None  # an error, with no file
    headers: dict = field(default_factory=dict)  # these replace the usual ones. None drops one, and a list repeats it
    body: bytes | None = None  # in the place of the file
    share: float = 1  # of the body, after which the connection is closed
    stall: bool = False  # or left open
    delay: float = 0  # seconds before the first byte
    ranges: str = "honoured"  # or "ignored", or "unconditional" for a server that ignores If-Range
    gzip: bool = False
    chunked: bool = False


NO_VALIDATOR = {"ETag": None}
NAMED = {
    "html": Answer(body=b"<html>Down for maintenance</html>"),
    "cut": Answer(share=0.5, headers=NO_VALIDATOR),
    "cut, with no length": Answer(share=0.5, headers=NO_VALIDATOR | {"Content-Length": None}),
    "stall": Answer(share=0.5, stall=True, headers=NO_VALIDATOR),
}


class Asked(list):
    """The paths asked for, with each request's `headers`, those whose file was `sent`, and the `most_at_once` that
    awaited their first byte.
    """

    def __init__(self):
        super().__init__()
        self.headers = []
        self.sent = []
        self.n_bytes = 0
        self.at_once = 0
        self.most_at_once = 0


@contextmanager
def mirror(folder, faults=(), authorization=None, tls=None, head=True, listing="apache"):
    """Serves `folder`, after answering the first requests with `faults`. Yields its URL and what was `Asked`.

    A fault is an `Answer`, a status or a key of `NAMED`. `tls` is a server's SSLContext. A file is sought at the
    request's path, and then by its name alone. A folder's `listing` is as Apache's, or has only "names", or is None.
    """
    answers = [_as_answer(fault) for fault in faults]
    asked = Asked()
    lock = threading.Lock()
    closing = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_HEAD(self):
            if head:
                self.do_GET()
            else:
                self.send_head(501, {})

        def do_GET(self):
            with lock:
                asked.append(self.path)
                asked.headers.append(self.headers)
                asked.at_once += 1
                asked.most_at_once = max(asked.most_at_once, asked.at_once)
                answer = answers.pop(0) if answers else Answer()
            closing.wait(answer.delay)
            with lock:
                asked.at_once -= 1

            file = folder / self.path.lstrip("/")
            if listing and file.is_dir() and self.path.endswith("/") and answer.body is None:
                answer = replace(answer, body=_listing(file, self.path, listing))
            if not file.is_file():
                file = folder / file.name
            if authorization and self.headers["Authorization"] != authorization:
                self.send_head(401, {})
            elif answer.status:
                self.send_head(answer.status, answer.headers)
            elif answer.body is None and not file.is_file():
                self.send_head(404, {})
            else:
                self.send_file(answer.body or file.read_bytes(), answer)

        def send_file(self, body, answer):
            status = 200
            headers = {"ETag": f'"{hashlib.sha256(body).hexdigest()}"'}
            if answer.gzip:
                body = gzip.compress(body, mtime=0)
                headers["Content-Encoding"] = "gzip"

            named = headers | answer.headers
            is_held = named["ETag"] and self.headers["If-None-Match"] == named["ETag"]
            if is_held or self.headers.get("If-Modified-Since", "never") == named.get("Last-Modified"):
                self.send_head(304, {})
                return
            is_same = self.headers["If-Range"] in (None, named["ETag"], named.get("Last-Modified"))
            if self.headers["Range"] and answer.ranges != "ignored" and (is_same or answer.ranges == "unconditional"):
                status = 206
                first, _, last = self.headers["Range"].removeprefix("bytes=").partition("-")
                last = min(int(last or len(body)), len(body) - 1)
                headers["Content-Range"] = f"bytes {first}-{last}/{len(body)}"
                body = body[int(first) : last + 1]

            if answer.chunked:
                headers["Transfer-Encoding"] = "chunked"
                body = b"%x\r\n%b\r\n0\r\n\r\n" % (len(body), body)
            else:
                headers["Content-Length"] = len(body)
            self.send_head(status, headers | answer.headers)
            if self.command == "HEAD":
                return
            asked.sent.append(self.path)
            asked.n_bytes += len(body)
            self.wfile.write(body[: int(answer.share * len(body))])
            if answer.stall:
                closing.wait(LONGEST_STALL_SECONDS)

        def send_head(self, status, headers):
            self.send_response_only(status)
            for name, values in headers.items():
                for value in values if isinstance(values, list) else [values]:
                    if value is not None:
                        self.send_header(name, str(value))
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.handle_error = lambda *_: None  # a client may hang up
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}/", asked
        finally:
            closing.set()
            server.shutdown()


def _listing(folder, path, kind):
    rows = [
        f'<h1>Index of {path}</h1><pre><a href="?C=N;O=D">Name</a> <a href="{path[:-1].rpartition("/")[0]}/">Parent</a>'
    ]
    for file in sorted(folder.iterdir()):
        name, status = file.name + "/" * file.is_dir(), file.stat()
        about = f"{datetime.fromtimestamp(status.st_mtime):%d-%b-%Y %H:%M}  {status.st_size / 1024:.0f}K"
        rows.append(f'<a href="{name}">{name[:20]}..&gt;</a>  {about if kind == "apache" else ""}')
    return "\n".join(rows).encode()


def _as_answer(fault):
    if isinstance(fault, Answer):
        return fault
    return Answer(status=fault) if isinstance(fault, int) else NAMED[fault]
