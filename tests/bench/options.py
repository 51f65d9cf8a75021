"""The command line."""

import argparse
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

from .contestants import CONTESTANTS
from .works import WORKS


@dataclass(frozen=True)
class Options:
    rounds: int
    seconds: float
    works: list[str]
    contestants: list[str]
    binary: Path
    print_only: bool
    report_only: bool


def _rounds(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f'"{text}" is no whole number above 0')
    return int(text)


def _seconds(text: str) -> float:
    if not text.replace(".", "", 1).isdecimal() or not 0.2 <= float(text) <= 600:
        raise argparse.ArgumentTypeError(f'"{text}" is no number from 0.2 to 600')
    return float(text)


def _some_of(known: Collection[str]) -> Callable[[str], list[str]]:
    def parse_names(text: str) -> list[str]:
        names = text.split(",")
        for name in names:
            if name not in known:
                raise argparse.ArgumentTypeError(f'"{name}" is none of {", ".join(known)}')
        return names

    return parse_names


def parse() -> Options:
    parser = argparse.ArgumentParser(
        prog="scripts/bench",
        description="Measures structcache beside its peers, and rewrites docs/performance.md.",
        epilog="Example: scripts/bench 3 1 --works hit-1k,pass --print-only",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("rounds", metavar="ROUNDS", nargs="?", type=_rounds, default=12, help="12 by default")
    add("seconds", metavar="SECONDS", nargs="?", type=_seconds, default=0.5, help="0.5 a turn")
    for flag, known in (("--works", [*WORKS]), ("--contestants", [*CONTESTANTS])):
        add(flag, metavar="A,B", type=_some_of(known), default=known, help=f"of {', '.join(known)}")
    add(
        "--binary",
        metavar="FILE",
        type=lambda text: Path(text).resolve(),
        default=Path(__file__).parents[2] / "build/structcache",
        help="measure this structcache and the programs beside it, and build nothing",
    )
    add = parser.add_mutually_exclusive_group().add_argument
    add("--print-only", action="store_true", help="write nothing")
    add("--report-only", action="store_true", help="rewrite the docs from the saved results")
    return Options(**vars(parser.parse_intermixed_args()))
