"""Queries on gl.xml, none of which is asked twice. Every answer is checked."""

import itertools
import random
import re
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from urllib.parse import quote
from xml.etree import ElementTree

from .. import clients, site
from ..clients import BaseXSession, Load
from ..contestants import basex_password_file
from ..error import require
from ..server import Server
from ..stage import Entrant, Stage, say

CLIENTS = 4
# Java compiles as it runs, and one core does both.
JAVA_WARM_UP_SECONDS = 20


@dataclass(frozen=True)
class Question:
    """The names of a command's first `count` parameters."""

    command: str
    count: int
    expected: list[str]

    @property
    def xpath(self) -> str:
        command = f"/registry/commands/command[proto/name='{self.command}']"
        return f"{command}/param[position()<={self.count}]/name"


Asker = Callable[[Question], bytes]


def _questions() -> Callable[[], Question]:
    commands = [
        (element.findtext("proto/name", ""), [name.text or "" for name in names])
        for element in ElementTree.parse(site.REGISTRY_FILE).iterfind("commands/command")
        if (names := element.findall("param/name"))
    ]
    random.Random(1).shuffle(commands)
    # Unlike a generator, a count can be shared by threads.
    serials = itertools.count()

    def next_question() -> Question:
        lap, index = divmod(next(serials), len(commands))
        command, names = commands[index]
        return Question(command, lap + 1, names[: lap + 1])

    return next_question


def _structcache(server: Server, stack: ExitStack) -> Asker:
    connection = stack.enter_context(closing(clients.connect(server.port)))

    def ask(question: Question) -> bytes:
        reply = clients.ask(connection, f"{site.REGISTRY}?{quote(question.xpath)}")
        status = reply.getheader("Cache-Status", "")
        require("derived" in status or "fwd=" in status, f"{question.xpath} was seen before")
        return reply.read()

    return ask


def _nginx(server: Server, stack: ExitStack) -> Asker:
    connection = stack.enter_context(closing(clients.connect(server.port)))
    return lambda question: clients.ask(
        connection, f"{site.REGISTRY}?command={question.command}&count={question.count}"
    ).read()


def _basex(server: Server, stack: ExitStack) -> Asker:
    password = basex_password_file(server.folder).read_text()
    session = stack.enter_context(closing(BaseXSession(server.port, password)))
    session.execute("OPEN gl")
    return lambda question: session.execute(f"XQUERY {question.xpath}")


_CONNECT = {"structcache": _structcache, "nginx": _nginx, "basex": _basex}


def _entrant(stage: Stage, contestant: str) -> Entrant:
    server = stage.start(contestant)
    next_question = _questions()

    def check(ask: Asker) -> None:
        question = next_question()
        names = re.findall("<name>(.*?)</name>", ask(question).decode())
        require(names == question.expected, f"{server.name} answers {question.xpath} with {names}")

    def query_for(seconds: float, connections: int) -> Load:
        with closing(ExitStack()) as stack:
            askers = [_CONNECT[contestant](server, stack) for _ in range(connections)]
            return clients.repeat([partial(check, ask) for ask in askers], seconds)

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
