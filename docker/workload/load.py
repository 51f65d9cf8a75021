"""The part of docker/demo that talks to the cluster. It ends with status 1 if it is let down.

load.py show      tell the story, compare the placements, and leave the caches warm
load.py check     the same with fewer placements, and then the faults
load.py trickle   send light traffic for ever

A line of output that starts with `!` is an order for docker/demo, which answers with a line.
"""

import sys
import time
from contextlib import suppress
from http.client import HTTPException

import questions
from clients import Client, NoReply, send_requests
from comparison import ALONE, BASELINE, compare_placements
from faults import check_faults
from nodes import EDGES, Failure, await_cluster, empty_caches
from story import show_a_query, show_copies_settling

TRICKLE_PER_SECOND = 20


def tell_story(placements: list[str]) -> None:
    await_cluster("path")
    show_a_query()
    show_copies_settling()
    compare_placements(placements)


def show() -> None:
    tell_story([ALONE, BASELINE, "path", "tree", "greedy"])
    empty_caches()
    send_requests(questions.mixture, 4000, "staying warm")


def check() -> None:
    tell_story([BASELINE, "path"])
    check_faults()


def trickle() -> None:
    clients = [(Client(edge), questions.mixture(f"trickle {edge}")) for edge in EDGES]
    while True:
        for client, asked in clients:
            # Whoever watches may have stopped that edge.
            with suppress(NoReply):
                client.ask(next(asked))
            time.sleep(1 / TRICKLE_PER_SECOND)


def main() -> None:
    step = next((step for step in (show, check, trickle) if [step.__name__] == sys.argv[1:]), None)
    if step is None:
        sys.exit(__doc__)
    try:
        step()
    except (Failure, OSError, HTTPException) as error:
        sys.exit(f"load: {error}")


if __name__ == "__main__":
    main()
