"""A web server on loopback whose answers a test chooses."""

import socket
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Answer:
    """`length` is the one claimed. One that `stalls` then falls silent; with no `status`, it sends nothing."""

    body: bytes = b""
    length: int | None = None
    status: int | None = 200
    headers: dict = field(default_factory=dict)
    stalls: bool = False


def closed_port():
    """The address of a port that nothing listens on: no network."""
    with socket.create_server(("127.0.0.1", 0)) as trial:
        return f"http://127.0.0.1:{trial.getsockname()[1]}"


@contextmanager
def serving(answers, port=0):
    """Yield a URL and the paths asked for.

    `answers` maps a path to its bytes, to (bytes, the length claimed), to an `Answer`, to a function from the request's
    headers to one of those, or to a list of them, which are given in turn until the last.
    """
    asked, ended = [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            answer = answers.get(self.path, Answer(b"<html>Not found</html>", status=404))
            if isinstance(answer, list):
                answer = answer.pop(0) if len(answer) > 1 else answer[0]
            answer = answer(self.headers) if callable(answer) else answer
            if not isinstance(answer, Answer):
                answer = Answer(*answer) if isinstance(answer, tuple) else Answer(answer)
            if answer.status is not None:
                with suppress(ConnectionError):
                    self.send_response(answer.status)
                    for name, value in {"Content-Length": answer.length or len(answer.body), **answer.headers}.items():
                        self.send_header(name, str(value))
                    self.end_headers()
                    self.wfile.write(answer.body)
            if answer.stalls:
                ended.wait()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", port), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", asked
        finally:
            ended.set()
            server.shutdown()
