"""Clients for checking replies, and for the loads that wrk cannot make."""

import hashlib
import socket
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPResponse

from .error import BenchError, require
from .machine import LOOPBACK

PATIENCE_SECONDS = 120


@dataclass(frozen=True)
class Load:
    """What the clients of one turn got done."""

    count: int
    seconds: float
    p99_seconds: float


def connect(port: int) -> HTTPConnection:
    return HTTPConnection(LOOPBACK, port, timeout=PATIENCE_SECONDS)


def ask(connection: HTTPConnection, target: str) -> HTTPResponse:
    """Sends the same head as wrk does, and leaves the body to be read."""
    connection.putrequest("GET", target, skip_accept_encoding=True)
    connection.endheaders()
    reply = connection.getresponse()
    if reply.status != 200:
        raise BenchError(f"{target} gave {reply.status}: {reply.read(400)!r}")
    return reply


def get(port: int, target: str) -> bytes:
    with closing(connect(port)) as connection:
        return ask(connection, target).read()


def repeat(clients: Sequence[Callable[[], None]], seconds: float) -> Load:
    """Calls each client again and again, on a thread of its own."""
    start = time.perf_counter()

    def latencies_of(client: Callable[[], None]) -> list[float]:
        latencies = []
        while (before := time.perf_counter()) < start + seconds:
            client()
            latencies.append(time.perf_counter() - before)
        return latencies

    with ThreadPoolExecutor(len(clients)) as threads:
        latencies = sorted(each for some in threads.map(latencies_of, clients) for each in some)
    return Load(len(latencies), time.perf_counter() - start, latencies[len(latencies) * 99 // 100])


class BaseXSession:
    """Speaks BaseX's own protocol, as Debian's package has no HTTP server."""

    def __init__(self, port: int, password: str) -> None:
        self._socket = socket.create_connection((LOOPBACK, port), PATIENCE_SECONDS)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._unread = b""
        realm, nonce = self._read_string().decode().split(":")
        digest = _md5(_md5(f"admin:{realm}:{password}") + nonce)
        self._socket.sendall(f"admin\0{digest}\0".encode())
        require(self._succeeded(), "BaseX refuses the password")

    def execute(self, command: str) -> bytes:
        self._socket.sendall(command.encode() + b"\0")
        result, message = self._read_string(), self._read_string()
        require(self._succeeded(), f"BaseX refuses `{command}`: {message.decode()}")
        return result

    def close(self) -> None:
        self._socket.close()

    def _receive(self) -> None:
        data = self._socket.recv(65536)
        require(data, "BaseX closed the connection")
        self._unread += data

    def _read_string(self) -> bytes:
        while b"\0" not in self._unread:
            self._receive()
        string, _, self._unread = self._unread.partition(b"\0")
        return string

    def _succeeded(self) -> bool:
        if not self._unread:
            self._receive()
        status, self._unread = self._unread[0], self._unread[1:]
        return status == 0


def _md5(text: str) -> str:
    return hashlib.md5(text.encode(), usedforsecurity=False).hexdigest()
