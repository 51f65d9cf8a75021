"""The memory of connections that have had one hit and stay open."""

import select
import socket
import struct
from contextlib import ExitStack

from .. import site
from ..clients import PATIENCE_SECONDS
from ..error import require
from ..machine import LOOPBACK
from ..server import Server
from ..stage import Stage, say

CONNECTIONS = 10_000


def _open_and_use(server: Server, stack: ExitStack) -> socket.socket | None:
    """Gives nothing if the server is full."""
    connection = stack.enter_context(socket.socket())
    connection.settimeout(PATIENCE_SECONDS)
    # Closing with a reset frees the port at once.
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    connection.connect((LOOPBACK, server.port))
    request = f"GET {site.SMALL} HTTP/1.1\r\nHost: {LOOPBACK}:{server.port}\r\n\r\n"
    connection.sendall(request.encode())
    reply = b""
    while not reply.endswith(site.BODIES[site.SMALL]):
        data = connection.recv(4096)
        reply += data
        if reply.startswith(b"HTTP/1.1 503"):
            return None
        require(data and reply.startswith(b"HTTP/1.1 200"), f"{server.name} gave {reply[:400]!r}")
    return connection


def _measure(stage: Stage, server: Server) -> None:
    stage.prime(server, site.SMALL, site.BODIES[site.SMALL])
    before = server.resident_bytes()
    with stage.only_hits(server), ExitStack() as stack:
        closed = select.poll()
        held = 0
        while held < CONNECTIONS and (connection := _open_and_use(server, stack)):
            closed.register(connection, select.POLLIN)
            held += 1
        # Varnish holds a thread and its buffers for a moment after a reply.
        require(not closed.poll(200), f"{server.name} closes idle connections")
        after = server.resident_bytes()
    each = (after - before) / held / site.KIB
    stage.result.add(
        server.name, connections=held, connection_kib=each, memory_mib=after / site.MIB
    )
    say(f"  {server.name}: {each:.2f} KiB for each of {held:,}")


def connections(stage: Stage) -> None:
    needed = CONNECTIONS + 2000
    require(stage.run.file_limit >= needed, f"`ulimit -Hn` must be at least {needed}")
    for _ in range(stage.run.few_rounds):
        for contestant in stage.contestants:
            # A new process, as a used one would fill memory that it had freed.
            with stage.running(contestant) as server:
                _measure(stage, server)
