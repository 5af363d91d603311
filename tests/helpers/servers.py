"""HTTP servers on loopback."""

import threading
from base64 import b64encode
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@contextmanager
def serving(answer, login=None):
    """`answer` turns a path into a status, a body and any headers. Gives the URL and the paths."""
    paths = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            paths.append(self.path)
            status, body, *headers = answer(self.path)
            if (
                login
                and self.headers["Authorization"] != f"Basic {b64encode(login.encode()).decode()}"
            ):
                status, body = 401, b""
            with suppress(OSError):  # The client may have given up.
                self.send_response(status)
                for key, value in (*headers, ("Content-Length", len(body))):
                    self.send_header(key, value)
                self.end_headers()
                self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", paths
        finally:
            server.shutdown()
