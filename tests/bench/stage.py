"""Runs one work: starts its servers, gives them turns, and keeps the figures."""

import math
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from . import clients, machine, site
from .clients import Load
from .contestants import CONTESTANTS, ORIGIN, Place, Program
from .error import require
from .packages import Packages
from .results import Result
from .server import Server

_START = time.monotonic()
_USUAL_SETTINGS = ("cache.size=1GiB",)


def say(progress: str) -> None:
    minutes, seconds = divmod(int(time.monotonic() - _START), 60)
    print(f"{minutes}:{seconds:02d} {progress}", file=sys.stderr, flush=True)


@dataclass(frozen=True)
class Run:
    """What all works share."""

    rounds: int
    seconds: float
    binary: Path
    folder: Path
    packages: Packages
    proxy_core: int
    load_core: int
    file_limit: int

    @property
    def site(self) -> Path:
        return self.folder / "site"

    @property
    def few_rounds(self) -> int:
        """For works whose turns are long."""
        return math.ceil(self.rounds / 6)

    def output_of(self, name: str, *arguments: str | Path) -> str:
        """Runs a program that was built beside structcache, on the proxy's core."""
        program = self.binary.with_name(name)
        require(program.exists(), f"there is no {program}")
        command = ["taskset", "-c", str(self.proxy_core), str(program), *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        require(done.returncode == 0, f"{name} failed: {done.stderr.strip()}")
        return done.stdout


@dataclass(frozen=True)
class Entrant:
    """A row of a work's table."""

    row: str
    server: Server
    # Takes the round's number.
    turn: Callable[[int], Load]


class Stage:
    def __init__(self, run: Run, contestants: Sequence[str], cleanup: ExitStack) -> None:
        self.run = run
        self.contestants = contestants
        self.cleanup = cleanup
        self.result = Result(machine.description(), run.seconds)
        run.packages.unpack(*ORIGIN.packages)
        port = machine.unused_port()
        self.origin = cleanup.enter_context(self._serving(ORIGIN, port, port, run.load_core))

    def start(self, contestant: str, *, tunnels: bool = False) -> Server:
        """Starts a contestant for the rest of the work."""
        return self.cleanup.enter_context(self.running(contestant, tunnels=tunnels))

    @contextmanager
    def running(
        self, contestant: str, *, tunnels: bool = False, settings: Sequence[str] = _USUAL_SETTINGS
    ) -> Iterator[Server]:
        program = CONTESTANTS[contestant]
        if program.packages:
            self.result.versions[program.title] = self.run.packages.unpack(*program.packages)
        ports = machine.unused_port(), self.origin.port
        with self._serving(
            program, *ports, self.run.proxy_core, tunnels=tunnels, settings=settings
        ) as server:
            yield server

    def publish(self, file: Path) -> str:
        """Has the origin serve a file, and gives its path there."""
        link = self.run.site / file.name
        if not link.exists():
            link.symlink_to(file)
        return f"/{file.name}"

    def count_fetches(self) -> Callable[[], int]:
        """Gives a function to call once, for the number of the origin's requests from now on."""

        def total() -> int:
            return int(clients.get(self.origin.port, "/status").splitlines()[2].split()[2])

        before = total()
        # The question itself counts.
        return lambda: total() - before - 1

    @contextmanager
    def only_hits(self, server: Server) -> Iterator[None]:
        """Asks the origin, and so needs no peer to spend time on a header that says `hit`."""
        fetched = self.count_fetches()
        yield
        misses = fetched()
        require(misses == 0, f"{server.name} missed {misses:,} of what should all be hits")

    def prime(self, server: Server, target: str, body: bytes) -> None:
        """Gets a reply into the cache, and checks that it is right and then a hit."""
        for _ in range(2):
            require(clients.get(server.port, target) == body, f"{server.name} gets {target} wrong")
            server.wait_until_quiet()
        with self.only_hits(server):
            require(clients.get(server.port, target) == body, f"{server.name} kept {target} wrong")

    def take_turns(self, entrants: Sequence[Entrant], rounds: int) -> None:
        for number in range(rounds):
            # Each round has another one go first.
            first = number % len(entrants)
            for entrant in (*entrants[first:], *entrants[:first]):
                self._measure(entrant, number)
            rates = (
                f"{each.row} {self.result.rows[each.row]['rate'][-1]:,.0f}" for each in entrants
            )
            say(f"  round {number + 1} of {rounds}: {'; '.join(rates)}")

    def _measure(self, entrant: Entrant, number: int) -> None:
        server = entrant.server
        before = server.cpu_seconds()
        load = entrant.turn(number)
        cpu = server.cpu_seconds() - before
        server.require_pinned()
        server.wait_until_quiet()
        self.result.add(
            entrant.row,
            rate=load.count / load.seconds,
            cpu_us=cpu / load.count * 1e6,
            p99_ms=load.p99_seconds * 1e3,
            busy_percent=cpu / load.seconds * 100,
            memory_mib=server.resident_bytes() / site.MIB,
        )
        if load.cpu_seconds is not None:
            self.result.add(entrant.row, client_us=load.cpu_seconds / load.count * 1e6)

    @contextmanager
    def _serving(
        self,
        program: Program,
        port: int,
        origin_port: int,
        core: int,
        *,
        tunnels: bool = False,
        settings: Sequence[str] = (),
    ) -> Iterator[Server]:
        run = self.run
        folder = run.folder / str(port)
        folder.mkdir()
        place = Place(
            folder,
            port,
            machine.unused_port(),
            origin_port,
            run.packages.root,
            run.site,
            run.binary,
            run.file_limit,
            tunnels,
            settings,
        )
        server = Server(program.title, program.prepare(place), folder, port, place.admin_port, core)
        try:
            server.wait_until_ready()
            yield server
        finally:
            server.stop()
            shutil.rmtree(folder, ignore_errors=True)
