"""A server on one core and on loopback, and what it uses."""

import json
import os
import re
import signal
import socket
import subprocess
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from . import clients
from .error import BenchError, require
from .machine import LOOPBACK

# 127.0.0.1, ::1 and ::ffff:127.0.0.1, as /proc/net writes them.
_LOOPBACK_IN_PROC = {"0100007F", "0" * 24 + "01000000", "0" * 16 + "FFFF00000100007F"}
_LISTENING, _UNCONNECTED = "0A", "07"


@dataclass(frozen=True)
class Command:
    words: Sequence[str | Path]
    environment: Mapping[str, str] = field(default_factory=dict)


@dataclass
class Spent:
    """What a server used for something, with the work that it did for that afterwards."""

    # Until the reply.
    seconds: float = 0
    cpu_seconds: float = 0
    read_bytes: int = 0


class Server:
    def __init__(
        self, name: str, command: Command, folder: Path, port: int, admin_port: int, core: int
    ) -> None:
        self.name = name
        self.folder = folder
        self.port = port
        self._admin_port = admin_port
        self._core = core
        self._output = folder / "output"
        with self._output.open("w") as output:
            self._process = subprocess.Popen(
                ["taskset", "-c", str(core), *command.words],
                cwd=folder,
                env={**os.environ, **command.environment},
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + 60
        while not self._accepts():
            self._require_running()
            require(time.monotonic() < deadline, f"{self.name} does not listen: {self._said()}")
            time.sleep(0.02)
        self.wait_until_quiet()
        self._require_loopback()
        # Traffic Server chooses its own cores.
        for thread in self._threads():
            with suppress(ProcessLookupError):
                os.sched_setaffinity(thread, {self._core})

    def wait_until_quiet(self) -> None:
        """Keeps work that is left over from one turn out of the next."""
        for _ in range(250):
            before = self.cpu_seconds()
            time.sleep(0.02)
            if self.cpu_seconds() - before < 0.002:
                return

    def wait_until_idle(self) -> None:
        """Waits longer and for less, so that no work in the background is overlooked."""
        deadline = time.monotonic() + clients.PATIENCE_SECONDS
        while time.monotonic() < deadline:
            before = self.cpu_seconds()
            time.sleep(0.15)
            if self.cpu_seconds() - before < 0.001:
                return
        raise BenchError(f"{self.name} does not come to rest")

    @contextmanager
    def spending(self) -> Iterator[Spent]:
        """What it gives is filled in at the end."""
        spent = Spent()
        cpu, read, start = self.cpu_seconds(), self._figure("io", "rchar"), time.monotonic()
        yield spent
        spent.seconds = time.monotonic() - start
        self.wait_until_idle()
        spent.cpu_seconds = self.cpu_seconds() - cpu
        spent.read_bytes = self._figure("io", "rchar") - read
        self.require_pinned()

    def require_pinned(self) -> None:
        self._require_running()
        for thread in self._threads():
            with suppress(ProcessLookupError):
                require(os.sched_getaffinity(thread) == {self._core}, f"{self.name} left its core")

    def cpu_seconds(self) -> float:
        # The clock of clock_getcpuclockid(3), which is finer than the ticks in /proc.
        return sum(time.clock_gettime(~pid << 3 | 2) for pid in self._processes())

    def resident_bytes(self) -> int:
        rollups = (Path(f"/proc/{pid}/smaps_rollup").read_text() for pid in self._processes())
        sizes = re.findall(r"^Rss: +(\d+) kB", "".join(rollups), re.MULTILINE)
        return 1024 * sum(map(int, sizes))

    def peak_bytes(self) -> int:
        return 1024 * self._figure("status", "VmHWM")

    def statistic(self, name: str) -> int:
        """For structcache only."""
        return int(json.loads(clients.get(self._admin_port, "/api/stats"))[name])

    def stop(self) -> None:
        # Killed at once, Squid would leave its shared memory behind.
        self._process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(timeout=5)
        with suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()

    def _accepts(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex((LOOPBACK, self.port)) == 0

    def _figure(self, file: str, name: str) -> int:
        texts = (Path(f"/proc/{pid}/{file}").read_text() for pid in self._processes())
        return sum(map(int, re.findall(rf"^{name}:\s+(\d+)", "".join(texts), re.MULTILINE)))

    def _said(self) -> str:
        return self._output.read_text(errors="replace")[-2000:].strip()

    def _require_running(self) -> None:
        if self._process.poll() is not None:
            raise BenchError(f"{self.name} ended with {self._process.returncode}: {self._said()}")

    def _processes(self) -> list[int]:
        self._require_running()
        found = []
        for pid in (int(folder.name) for folder in Path("/proc").glob("[0-9]*")):
            with suppress(OSError):
                if os.getsid(pid) == self._process.pid:
                    found.append(pid)
        return found

    def _threads(self) -> Iterator[int]:
        for pid in self._processes():
            yield from (int(task.name) for task in Path(f"/proc/{pid}/task").glob("*"))

    def _require_loopback(self) -> None:
        files = set()
        for pid in self._processes():
            # A server that gave up root hides them from a root without CAP_SYS_PTRACE.
            with suppress(OSError):
                files |= {os.path.realpath(link) for link in Path(f"/proc/{pid}/fd").iterdir()}
        inodes = set(re.findall(r"socket:\[(\d+)\]", " ".join(files)))
        for table in ("tcp", "tcp6", "udp", "udp6"):
            with suppress(FileNotFoundError):
                for line in Path("/proc/net", table).read_text().splitlines()[1:]:
                    _, local, _, state, *_, inode = line.split()[:10]
                    if inode in inodes and state in (_LISTENING, _UNCONNECTED):
                        require(
                            local.split(":")[0] in _LOOPBACK_IN_PROC,
                            f"{self.name} listens beyond loopback, on {table} {local}",
                        )
