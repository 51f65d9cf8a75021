"""What the benchmark needs of the machine."""

import os
import random
import re
import resource
import shutil
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from .error import require

LOOPBACK = "127.0.0.1"

# Below the range that the system hands out. No port is used twice in a run.
_ports = iter(random.sample(range(20000, 30000), 10000))


def two_cores() -> tuple[int, int]:
    cores = sorted(os.sched_getaffinity(0))
    require(len(cores) >= 2, "the benchmark needs two cores")
    # Neighbours are often two threads of one core.
    return cores[0], cores[-1]


def description() -> str:
    text = Path("/proc/cpuinfo").read_text()
    model = re.search(r"^model name\s*: (.*)", text, re.MULTILINE)
    kind = "virtual cores" if " hypervisor" in text else "cores"
    return f"{os.cpu_count()} {kind} ({model[1] if model else os.uname().machine})"


def raise_file_limit() -> int:
    """Lets this process and its children open as many files as is allowed, and says how many."""
    hard = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    limit = min(hard, 1 << 17)
    resource.setrlimit(resource.RLIMIT_NOFILE, (limit, hard))
    return limit


def unused_port() -> int:
    while True:
        port = next(_ports)
        with socket.socket() as probe:
            try:
                probe.bind((LOOPBACK, port))
            except OSError:
                continue
        return port


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """In memory where possible, so that no peer waits for a disk."""
    memory = Path("/dev/shm")
    usable = (
        os.access(memory, os.W_OK)
        and not os.statvfs(memory).f_flag & os.ST_NOEXEC
        and shutil.disk_usage(memory).free > 3 << 30
    )
    with TemporaryDirectory(prefix="structcache-bench-", dir=memory if usable else None) as name:
        # Squid gives up root.
        Path(name).chmod(0o755)
        yield Path(name)
