"""An origin, and daemons that may reach nothing else. All are on loopback."""

import json
import socket
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any


@contextmanager
def origin(document: str) -> Iterator[str]:
    """Serves `document` at every path. Gives its host and port.

    /moved leads there by a redirect, with a cookie and with no right to cache.
    """
    body = document.encode()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            self.send_response(302 if self.path == "/moved" else 200)
            self.send_header("Content-Type", "application/xml")
            if self.path.startswith("/moved"):
                self.send_header("Location", "/moved/here")
                self.send_header("Set-Cookie", "visit=1")
                self.send_header("Cache-Control", "private, no-store")
            else:
                self.send_header("Cache-Control", "max-age=3600")
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_: Any) -> None:
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        try:
            yield f"127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@contextmanager
def reserved_address() -> Iterator[str]:
    """One that refuses connections until a daemon listens there, and that nobody else gets."""
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{holder.getsockname()[1]}"


@dataclass
class Daemon:
    process: "subprocess.Popen[str]"
    address: str
    dashboard: str

    def get(self, target: str) -> str:
        connection = HTTPConnection(self.address, timeout=60)
        try:
            connection.request("GET", target)
            return connection.getresponse().read().decode()
        finally:
            connection.close()

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()


@contextmanager
def daemon(binary: str, destination: str, settings: dict[str, Any]) -> Iterator[Daemon]:
    usual = {
        "listen": "127.0.0.1:0",
        "admin": "127.0.0.1:0",
        "threads": 1,
        "log.access": "off",
        "log.level": "warning",
        "access.only_destinations": [destination],
    }
    command = [binary, "serve"]
    for key, value in (usual | settings).items():
        command += ["--set", f"{key}={value if isinstance(value, str) else json.dumps(value)}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout
            address, admin = (process.stdout.readline().split("//")[1].strip() for _ in range(2))
            yield Daemon(process, address, f"http://{admin}/")
        finally:
            process.kill()
