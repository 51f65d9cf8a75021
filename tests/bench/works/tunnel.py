"""Downloads through CONNECT tunnels."""

import socket
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from http.client import HTTPConnection

from .. import clients, site
from ..clients import Load
from ..error import require
from ..machine import LOOPBACK
from ..server import Server
from ..stage import Entrant, Stage

TUNNELS = 4


def _open(stage: Stage, server: Server) -> HTTPConnection:
    connection = clients.connect(server.port)
    connection.set_tunnel(LOOPBACK, stage.origin.port)
    connection.connect()
    return connection


def _download(tunnel: socket.socket, buffer: bytearray) -> None:
    tunnel.sendall(f"GET {site.DOWNLOAD} HTTP/1.1\r\nHost: origin\r\n\r\n".encode())
    head, end, start = tunnel.recv(4096).partition(b"\r\n\r\n")
    require(end and head.startswith(b"HTTP/1.1 200"), f"a tunnel gave {head[:200]!r}")
    left = site.DOWNLOAD_MIB * site.MIB - len(start)
    while left:
        # Dropped in the kernel, or else the client would be slower than the proxy.
        received = tunnel.recv_into(buffer, min(left, len(buffer)), socket.MSG_TRUNC)
        require(received, "a tunnel closed early")
        left -= received


def _entrant(stage: Stage, server: Server, body: bytes) -> Entrant:
    with closing(_open(stage, server)) as connection:
        received = clients.ask(connection, site.DOWNLOAD).read()
    require(received == body, f"a tunnel through {server.name} changes the bytes")

    def turn(_: int) -> Load:
        with ExitStack() as stack:
            tunnels = [stack.enter_context(_open(stage, server).sock) for _ in range(TUNNELS)]
            downloaders = [partial(_download, tunnel, bytearray(site.MIB)) for tunnel in tunnels]
            load = clients.repeat(downloaders, stage.run.seconds)
        return replace(load, count=load.count * site.DOWNLOAD_MIB)

    return Entrant(server.name, server, turn)


def downloads(stage: Stage) -> None:
    body = site.download()
    servers = (stage.start(contestant, tunnels=True) for contestant in stage.contestants)
    stage.take_turns([_entrant(stage, server, body) for server in servers], stage.run.rounds)
