"""Clients for checking replies, and for the loads that wrk cannot make."""

import hashlib
import os
import select
import socket
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, replace
from http.client import HTTPConnection, HTTPResponse
from urllib.parse import quote

from .error import BenchError, require
from .machine import LOOPBACK

PATIENCE_SECONDS = 120


@dataclass(frozen=True)
class Load:
    """What the clients of one turn got done."""

    count: int
    seconds: float
    p99_seconds: float
    # Of the client itself, where that is known.
    cpu_seconds: float | None = None


def connect(port: int) -> HTTPConnection:
    return HTTPConnection(LOOPBACK, port, timeout=PATIENCE_SECONDS)


def ask(connection: HTTPConnection, target: str, accept: str = "") -> HTTPResponse:
    """Sends the same head as wrk does, and leaves the body to be read."""
    connection.putrequest("GET", target, skip_accept_encoding=True)
    if accept:
        connection.putheader("Accept", accept)
    connection.endheaders()
    reply = connection.getresponse()
    if reply.status != 200:
        raise BenchError(f"{target} gave {reply.status}: {reply.read(400)!r}")
    return reply


def get(port: int, target: str) -> bytes:
    with closing(connect(port)) as connection:
        return ask(connection, target).read()


def query(port: int, document: str, xpath: str, accept: str = "") -> bytes:
    with closing(connect(port)) as connection:
        return ask(connection, f"{document}?{quote(xpath)}", accept).read()


def expect(port: int, document: str, xpath: str, text: str) -> None:
    answer = query(port, document, xpath, "text/plain").decode()
    require(answer == text, f"{xpath} on {document} gives {answer[:200]!r}, not {text[:200]!r}")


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
        latencies = [each for some in threads.map(latencies_of, clients) for each in some]
    return _load_of(latencies, time.perf_counter() - start)


def _load_of(latencies: list[float], seconds: float) -> Load:
    return Load(len(latencies), seconds, sorted(latencies)[len(latencies) * 99 // 100])


def open_socket(port: int) -> socket.socket:
    connection = socket.create_connection((LOOPBACK, port), PATIENCE_SECONDS)
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return connection


def is_whole_http_reply(reply: bytes) -> bool:
    head, _, body = reply.partition(b"\r\n\r\n")
    length = head.partition(b"\r\nContent-Length: ")[2].partition(b"\r")[0]
    return bool(length) and len(body) >= int(length)


def is_whole_basex_reply(reply: bytes) -> bool:
    """That is the result and a message, each ending in a zero byte, and a byte for the status."""
    return reply.count(0, 0, -1) == 2


def exchange(
    connections: Sequence[socket.socket],
    requests: Iterator[bytes],
    is_whole: Callable[[bytes], bool],
    seconds: float,
) -> tuple[Load, list[bytes]]:
    """Keeps one request under way on each connection. Gives the replies in the requests' order.

    It has one thread, and leaves the replies unread, as a server would else wait for Python.
    """
    replies: list[bytes] = []
    latencies: list[float] = []
    # From a descriptor to its request's number, and the time when that was sent.
    under_way: dict[int, tuple[int, float]] = {}
    start, cpu_at_start = time.perf_counter(), time.process_time()

    def send(descriptor: int, now: float) -> None:
        under_way[descriptor] = len(replies), now
        replies.append(b"")
        os.write(descriptor, next(requests))

    with select.epoll() as readable:
        for connection in connections:
            readable.register(connection, select.EPOLLIN)
            send(connection.fileno(), start)
        while under_way:
            events = readable.poll(PATIENCE_SECONDS)
            require(events, "the server does not answer")
            for descriptor, _ in events:
                data = os.read(descriptor, 65536)
                require(data, "the server closed a connection")
                number, sent = under_way[descriptor]
                replies[number] += data
                if not is_whole(replies[number]):
                    continue
                now = time.perf_counter()
                latencies.append(now - sent)
                del under_way[descriptor]
                if now < start + seconds:
                    send(descriptor, now)
    seconds, cpu_seconds = time.perf_counter() - start, time.process_time() - cpu_at_start
    return replace(_load_of(latencies, seconds), cpu_seconds=cpu_seconds), replies


class BaseXSession:
    """Speaks BaseX's own protocol, as Debian's package has no HTTP server."""

    def __init__(self, port: int, password: str) -> None:
        self.socket = open_socket(port)
        self._unread = b""
        realm, nonce = self._read_string().decode().split(":")
        digest = _md5(_md5(f"admin:{realm}:{password}") + nonce)
        self.socket.sendall(f"admin\0{digest}\0".encode())
        require(self._succeeded(), "BaseX refuses the password")

    def execute(self, command: str) -> bytes:
        self.socket.sendall(command.encode() + b"\0")
        result, message = self._read_string(), self._read_string()
        require(self._succeeded(), f"BaseX refuses `{command}`: {message.decode()}")
        return result

    def close(self) -> None:
        self.socket.close()

    def _receive(self) -> None:
        data = self.socket.recv(65536)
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
