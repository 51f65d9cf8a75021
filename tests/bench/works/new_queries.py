"""Queries on gl.xml, none of which is asked twice. Every answer is checked."""

import itertools
import random
import re
import socket
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from urllib.parse import quote
from xml.etree import ElementTree

from .. import clients, site
from ..clients import BaseXSession, Load
from ..contestants import basex_password_file
from ..error import require
from ..machine import LOOPBACK
from ..server import Server
from ..stage import Entrant, Stage, say

CLIENTS = 4
# Java compiles as it runs, and one core does both.
JAVA_WARM_UP_SECONDS = 20


XPATH = "/registry/commands/command[proto/name='NAME']/param[position()<=COUNT]/name"

# A command's name, and the names of its parameters.
Command = tuple[bytes, list[bytes]]


@dataclass(frozen=True)
class Protocol:
    connect: Callable[[Server, ExitStack], socket.socket]
    # With NAME and COUNT to be filled in.
    request: str
    is_whole: Callable[[bytes], bool]
    # Matches a reply that says that all went well, and that it was not stored as it is.
    success: re.Pattern[bytes]


def _questions() -> Iterator[tuple[Command, int]]:
    """Each is for the first so many parameters of a command."""
    commands = [
        (
            element.findtext("proto/name", "").encode(),
            [(name.text or "").encode() for name in names],
        )
        for element in ElementTree.parse(site.REGISTRY_FILE).iterfind("commands/command")
        if (names := element.findall("param/name"))
    ]
    random.Random(1).shuffle(commands)
    return ((command, count) for count in itertools.count(1) for command in commands)


def _connect_plainly(server: Server, stack: ExitStack) -> socket.socket:
    return stack.enter_context(clients.open_socket(server.port))


def _connect_to_basex(server: Server, stack: ExitStack) -> socket.socket:
    password = basex_password_file(server.folder).read_text()
    session = stack.enter_context(closing(BaseXSession(server.port, password)))
    session.execute("OPEN gl")
    return session.socket


def _over_http(query: str, success: bytes) -> Protocol:
    request = f"GET {site.REGISTRY}?{query} HTTP/1.1\r\nHost: {LOOPBACK}\r\n\r\n"
    pattern = re.compile(rb"HTTP/1\.1 200 " + success, re.DOTALL)
    return Protocol(_connect_plainly, request, clients.is_whole_http_reply, pattern)


_PROTOCOLS = {
    "structcache": _over_http(quote(XPATH), rb".*?Cache-Status: [^\r]*(derived|fwd=)"),
    "nginx": _over_http("command=NAME&count=COUNT", b""),
    "basex": Protocol(
        _connect_to_basex,
        f"XQUERY {XPATH}\0",
        clients.is_whole_basex_reply,
        re.compile(rb".*\x00\x00\Z", re.DOTALL),
    ),
}


def _entrant(stage: Stage, contestant: str) -> Entrant:
    server = stage.start(contestant)
    protocol = _PROTOCOLS[contestant]
    asked, unchecked = itertools.tee(_questions())
    template = protocol.request.replace("%", "%%").replace("NAME", "%s").replace("COUNT", "%d")
    requests = (template.encode() % (name, count) for (name, _), count in asked)

    def query_for(seconds: float, at_once: int) -> Load:
        with ExitStack() as stack:
            connections = [protocol.connect(server, stack) for _ in range(at_once)]
            load, replies = clients.exchange(connections, requests, protocol.is_whole, seconds)
        for reply in replies:
            (name, parameters), count = next(unchecked)
            require(
                protocol.success.match(reply)
                and re.findall(b"<name>(.*?)</name>", reply) == parameters[:count],
                f"{server.name} answers for {count} of {name.decode()} with {reply[:1000]!r}",
            )
        return load

    def turn(_: int) -> Load:
        with stage.only_hits(server):
            return query_for(stage.run.seconds, CLIENTS)

    say(f"  warming {server.name} up")
    query_for(JAVA_WARM_UP_SECONDS if contestant == "basex" else 0.5, 1)
    server.wait_until_quiet()
    return Entrant(server.name, server, turn)


def measure(stage: Stage) -> None:
    entrants = [_entrant(stage, contestant) for contestant in stage.contestants]
    stage.take_turns(entrants, stage.run.rounds)
