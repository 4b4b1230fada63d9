"""A loopback server that stands in for NOAA, faults and all."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@contextmanager
def mirror(folder, faults=()):
    """Serves `folder`, after answering the first requests with `faults`. Yields its URL and the paths asked for."""
    faults, asked, closing = list(faults), [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            file = folder / self.path.rsplit("/", 1)[-1]
            fault = faults.pop(0) if faults else None if file.is_file() else 404
            if isinstance(fault, int):
                return self.send_error(fault)
            body = b"<html>Down for maintenance</html>" if fault == "html" else file.read_bytes()
            self.send_response(200)
            if fault != "cut, with no length":
                self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body if fault in (None, "html") else body[: len(body) // 2])
            return closing.wait(30) if fault == "stall" else None

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/", asked
        finally:
            closing.set()
            server.shutdown()
