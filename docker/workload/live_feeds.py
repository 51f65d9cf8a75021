"""Feeds that change at the origin, and which of their editions a client may still be given."""

import threading
from collections.abc import Iterable
from urllib.request import Request

import site_content
from nodes import ORIGIN, PATIENCE_SECONDS, Failure, admin, direct
from questions import Query, WholeFeed

# nginx lets those with even numbers go stale after a second.
NUMBERS = range(site_content.FEEDS, site_content.FEEDS + 6)


class LiveFeeds:
    """Safe to use from any thread."""

    def __init__(self) -> None:
        self.purges = 0
        # A node that is away by the test's own doing. It must catch up before it serves again.
        self.excused = ""
        self._lock = threading.Lock()
        self._latest = dict.fromkeys(NUMBERS, 0)
        self._oldest_allowed = self.change(NUMBERS)

    def change(self, feeds: Iterable[int]) -> dict[int, int]:
        """Gives their new editions."""
        editions = {}
        with self._lock:
            for feed in feeds:
                editions[feed] = self._latest[feed] = self._latest[feed] + 1
                body = site_content.feed_body(feed, editions[feed])
                request = Request(ORIGIN + site_content.feed_path(feed), body, method="PUT")
                direct.open(request, timeout=PATIENCE_SECONDS).close()
        return editions

    def change_and_purge(self, node: str, feed: int | None = None) -> None:
        """One feed by its URL, or else all by their prefix."""
        editions = self.change(NUMBERS if feed is None else [feed])
        scope = {"prefix": site_content.LIVE_FOLDER}
        if feed is not None:
            scope = {"url": site_content.feed_path(feed)}
        away = admin(node, "/api/purge", scope)["nodes_away"]
        # For a node that runs but was not reached, the purge promises nothing yet.
        if any(name != self.excused for name in away):
            return
        with self._lock:
            self.purges += 1
            for number, edition in editions.items():
                self._oldest_allowed[number] = max(self._oldest_allowed[number], edition)

    def oldest_allowed(self, feed: int) -> int:
        """For a request that is about to be sent."""
        return self._oldest_allowed[feed]

    def verify(self, node: str, question: Query | WholeFeed, oldest: int, body: bytes) -> None:
        newest_first = range(self._latest[question.feed], 0, -1)
        edition = next((one for one in newest_first if question.is_answered_by(body, one)), None)
        reply = f"{node}'s reply to {question.target()}"
        if edition is None:
            raise Failure(f"{reply} is that of no edition: {body[:200]!r}")
        if edition < oldest:
            raise Failure(f"{reply} is from edition {edition}; all before {oldest} were purged")
