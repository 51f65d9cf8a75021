"""Kills, freezes and cuts off nodes, while clients ask and feeds change and are purged."""

import random
import threading
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from functools import partial

import live_feeds
import questions
from clients import Client, NoReply
from live_feeds import LiveFeeds
from nodes import EDGES, NODES, Failure, admin, await_cluster, counts_during, order, wait_until
from questions import Query, WholeFeed

REPLIES_PER_STAGE = 400
# A reply that is under way when its node fails may be cut short, and so may one that shares it.
MOST_CUT_BY_A_FAULT = 2 * len(EDGES)
NEVER_FAULTY = ["edge1", "edge4"]


@dataclass
class Fault:
    caption: str
    node: str
    begin: str
    end: str


FAULTS = [
    Fault("west is stopped", "west", "stop", "start"),
    Fault("core is killed", "core", "kill", "start"),
    Fault("edge2 is killed, with a disk", "edge2", "kill", "start"),
    Fault("edge3 is frozen", "edge3", "freeze", "thaw"),
    Fault("west is frozen", "west", "freeze", "thaw"),
    Fault("east is cut off", "east", "cut", "reconnect"),
]


class Traffic:
    """A client at each edge, and an editor of the live feeds."""

    def __init__(self, pool: ThreadPoolExecutor) -> None:
        self.feeds = LiveFeeds()
        self.replies: Counter[str] = Counter()  # by edge
        self.failures: list[tuple[str, NoReply]] = []
        self.has_ended = threading.Event()
        self._threads: list[Future[None]] = [pool.submit(self._ask, edge) for edge in EDGES]
        self._threads.append(pool.submit(self._edit))

    def run_on(self, edges: list[str]) -> None:
        """Until each of these has had some more replies. Raises what any thread has met."""
        goals = {edge: self.replies[edge] + REPLIES_PER_STAGE // len(edges) for edge in edges}

        def has_run() -> bool:
            for thread in self._threads:
                if thread.done() and (error := thread.exception()):
                    raise Failure(error) from error
            return all(self.replies[edge] >= goal for edge, goal in goals.items())

        wait_until("the clients get replies", has_run)

    def begin(self, client: Client, question: Query | WholeFeed) -> Callable[[], None]:
        """Sends a question on a live feed. Gives what awaits and verifies its reply."""
        oldest = self.feeds.oldest_allowed(question.feed)
        client.send(question)
        return lambda: self.feeds.verify(
            client.node, question, oldest, client.receive(question).body
        )

    def _ask(self, edge: str) -> None:
        chance = random.Random(edge)
        steady, steps = questions.mixture(f"faults {edge}"), questions.query_steps(chance)
        with closing(Client(edge)) as client:
            while not self.has_ended.is_set():
                feed, kind = chance.choice(live_feeds.NUMBERS), chance.random()
                try:
                    if kind < 0.3:
                        client.ask(next(steady))
                    elif kind < 0.95:
                        self.begin(client, Query(feed, next(steps)))()
                    else:
                        self.begin(client, WholeFeed(feed))()
                    self.replies[edge] += 1
                except NoReply as error:
                    self.failures.append((edge, error))
                    self.has_ended.wait(0.01)

    def _edit(self) -> None:
        chance = random.Random("editor")
        while not self.has_ended.wait(0.1):
            feed = chance.choice(live_feeds.NUMBERS)
            if chance.random() < 0.5:
                self.feeds.change([feed])
            else:
                self.feeds.change_and_purge(chance.choice(NEVER_FAULTY), feed)


def idle_clients(traffic: Traffic, fault: Fault) -> list[tuple[Client, Query | WholeFeed]]:
    """For an edge that is to freeze: open connections, each with a question that it has stored.

    When it thaws, their requests are ahead of any word of the purges that it has missed.
    """
    if fault.begin != "freeze" or fault.node not in EDGES:
        return []
    asked: list[Query | WholeFeed] = [Query(feed, "item[1]/title") for feed in live_feeds.NUMBERS]
    asked += map(WholeFeed, live_feeds.NUMBERS)
    clients = [(Client(fault.node), question) for question in asked]
    for client, question in clients * 10:
        traffic.begin(client, question)()
    return clients


def is_in_use(traffic: Traffic, node: str) -> bool:
    before = admin(node, "/api/stats")["requests"]
    counts = counts_during(NODES, partial(traffic.run_on, EDGES))
    return counts["failovers"] == 0 and admin(node, "/api/stats")["requests"] > before


def survive(traffic: Traffic, fault: Fault) -> None:
    others = [node for node in NODES if node != fault.node]
    replies, purges = traffic.replies.total(), traffic.feeds.purges
    idle = idle_clients(traffic, fault)

    def while_it_is_away() -> None:
        order(fault.begin, fault.node)
        traffic.feeds.excused = fault.node
        traffic.feeds.change_and_purge(NEVER_FAULTY[0])
        traffic.run_on([edge for edge in EDGES if edge != fault.node])
        traffic.feeds.excused = ""

    failovers = counts_during(others, while_it_is_away)["failovers"]
    if failovers == 0 and fault.node not in EDGES:
        raise Failure(f"no request had to go past {fault.node}")
    queued = [traffic.begin(client, question) for client, question in idle]
    order(fault.end, fault.node)
    for verify in queued:
        verify()
    for client, _ in idle:
        client.close()
    wait_until(f"{fault.node} is in use again", partial(is_in_use, traffic, fault.node))

    cut = [error for edge, error in traffic.failures if edge != fault.node]
    traffic.failures.clear()
    if len(cut) > MOST_CUT_BY_A_FAULT:
        raise Failure(f"{len(cut)} requests failed while {fault.caption}; the last: {cut[-1]}")
    print(
        f"  {fault.caption:30}{traffic.replies.total() - replies:>13,}{len(cut):>8}"
        f"{traffic.feeds.purges - purges:>8}{failovers:>11,}"
    )


def check_faults() -> None:
    print("\n4. No reply is wrong, or outlives a purge, while nodes fail and return\n")
    order("add-disk", "edge2")
    await_cluster("path")
    print(f"  {'':30}{'right replies':>13}{'failed':>8}{'purges':>8}{'failovers':>11}")
    with ThreadPoolExecutor(len(EDGES) + 1) as pool:
        traffic = Traffic(pool)
        try:
            traffic.run_on(EDGES)
            if traffic.failures:
                raise traffic.failures[0][1]
            for fault in FAULTS:
                survive(traffic, fault)
            traffic.run_on(EDGES)
        finally:
            traffic.has_ended.set()
    if admin("edge2", "/api/stats")["disk_hits"] == 0:
        raise Failure("edge2 has served nothing from its disk")
