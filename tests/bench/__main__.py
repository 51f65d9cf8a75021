"""Runs the chosen works, and reports."""

import os
import signal
import sys
from contextlib import ExitStack
from http.client import HTTPException
from pathlib import Path

from . import machine, options, report, results, site
from .error import BenchError, require
from .options import Options
from .packages import Packages
from .results import Results
from .stage import Run, Stage, say
from .works import WORKS


def _prepare(chosen: Options, folder: Path) -> Run:
    require(os.access(chosen.binary, os.X_OK), f"{chosen.binary} is no program")
    proxy_core, load_core = machine.two_cores()
    os.sched_setaffinity(0, {load_core})
    run = Run(
        rounds=chosen.rounds,
        seconds=chosen.seconds,
        binary=chosen.binary,
        folder=folder,
        packages=Packages(folder / "packages"),
        proxy_core=proxy_core,
        load_core=load_core,
        file_limit=machine.raise_file_limit(),
    )
    site.write(run.site)
    return run


def _measure(chosen: Options, run: Run) -> tuple[Results, list[str]]:
    """Also gives the failures. A work that fails costs no other its figures."""
    measured: Results = {}
    failures = []
    for name, work in WORKS.items():
        contestants = [each for each in work.contestants if each in chosen.contestants]
        if name not in chosen.works or not contestants:
            continue
        say(f"{name}: {work.title}")
        try:
            with ExitStack() as cleanup:
                stage = Stage(run, contestants, cleanup)
                work.measure(stage)
        except (BenchError, OSError, HTTPException) as error:
            failures.append(f"{name} failed: {error}")
            say(failures[-1])
            continue
        measured[name] = stage.result
        if not chosen.print_only:
            results.save(results.load() | measured)
    return measured, failures


def _main(chosen: Options) -> None:
    if chosen.report_only:
        require(results.FILE.exists(), f"there is no {results.FILE} to report")
        report.write_docs(results.load())
        return

    with machine.scratch_folder() as folder:
        run = _prepare(chosen, folder)
        measured, failures = _measure(chosen, run)
    if measured:
        print(report.as_text(measured), end="\n\n", flush=True)
        if not chosen.print_only:
            report.write_docs(results.load())
    require(not failures, "\n".join(failures))
    require(measured, "none of these contestants is in these works")


if __name__ == "__main__":
    # The servers are stopped on the way out.
    for ending in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, signal.default_int_handler)
    try:
        _main(options.parse())
    except BenchError as failure:
        sys.exit(f"bench: {failure}")
    except KeyboardInterrupt:
        sys.exit("bench: interrupted")
