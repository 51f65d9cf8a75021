"""Clients of the cluster, which verify every reply."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from itertools import islice

from nodes import EDGES, PATIENCE_SECONDS, PORT, Failure
from questions import Question

# Gives the same questions for the same seed.
Workload = Callable[[str], Iterator[Question]]


class NoReply(Failure):
    """An error, or a reply that its client can tell is cut short."""


@dataclass
class Reply:
    body: bytes
    cache_status: str


class Client:
    def __init__(self, node: str) -> None:
        self.node = node
        self._connection = HTTPConnection(node, PORT, timeout=PATIENCE_SECONDS)

    def close(self) -> None:
        self._connection.close()

    def send(self, question: Question) -> None:
        try:
            self._connection.request("GET", question.target())
        except (OSError, HTTPException) as error:
            raise self._failure(question, repr(error)) from error

    def receive(self, question: Question) -> Reply:
        try:
            reply = self._connection.getresponse()
            body = reply.read()
        except (OSError, HTTPException) as error:
            raise self._failure(question, repr(error)) from error
        if reply.status != 200:
            raise self._failure(question, f"{reply.status} {body[:400]!r}")
        return Reply(body, reply.getheader("Cache-Status", ""))

    def ask(self, question: Question) -> Reply:
        """For content that never changes."""
        self.send(question)
        reply = self.receive(question)
        if not question.is_answered_by(reply.body):
            raise Failure(f"{self.node} answered {question.target()} wrongly: {reply.body[:200]!r}")
        return reply

    def _failure(self, question: Question, cause: str) -> NoReply:
        self.close()
        return NoReply(f"{self.node} failed on {question.target()}: {cause}")


def ask_all(node: str, questions: Iterator[Question]) -> None:
    with closing(Client(node)) as client:
        for question in questions:
            client.ask(question)


def send_requests(workload: Workload, count: int, seed: str, only_to: str = "") -> None:
    """Shares the requests among the edges' clients, which may all ask one other node instead."""
    with ThreadPoolExecutor(len(EDGES)) as pool:
        shares = {edge: islice(workload(f"{seed} {edge}"), count // len(EDGES)) for edge in EDGES}
        for client in [pool.submit(ask_all, only_to or edge, shares[edge]) for edge in EDGES]:
            client.result()
