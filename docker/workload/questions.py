"""What the clients ask, and how they know a right reply.

ElementTree evaluates each query on the whole feed. It shares no XPath code with the proxy.
"""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import Protocol
from xml.etree import ElementTree

import site_content

ZIPF_EXPONENT = 0.9


class Question(Protocol):
    def target(self) -> str: ...

    def is_answered_by(self, body: bytes, edition: int = 0) -> bool: ...


@dataclass(frozen=True)
class WholeObject:
    number: int

    def target(self) -> str:
        return site_content.object_path(self.number)

    def is_answered_by(self, body: bytes, edition: int = 0) -> bool:
        return body == site_content.object_body(self.number)


@dataclass(frozen=True)
class WholeFeed:
    feed: int

    def target(self) -> str:
        return site_content.feed_path(self.feed)

    def is_answered_by(self, body: bytes, edition: int = 0) -> bool:
        return body == site_content.feed_body(self.feed, edition)


@lru_cache(maxsize=2 * site_content.FEEDS)
def parsed_feed(feed: int, edition: int) -> ElementTree.Element:
    return ElementTree.fromstring(site_content.feed_body(feed, edition))


def outline(element: ElementTree.Element) -> object:
    return element.tag, element.attrib, element.text, [outline(child) for child in element]


@dataclass(frozen=True)
class Query:
    feed: int
    steps: str  # below /rss/channel

    def target(self) -> str:
        return f"{site_content.feed_path(self.feed)}?/rss/channel/{self.steps}"

    def is_answered_by(self, body: bytes, edition: int = 0) -> bool:
        expected = parsed_feed(self.feed, edition).findall(f"channel/{self.steps}")
        try:
            results = ElementTree.fromstring(body)
        except ElementTree.ParseError:
            return False
        return results.get("count") == str(len(expected)) and [
            outline(element) for element in results.findall("result/*")
        ] == [outline(element) for element in expected]


def zipf_ranks(chance: random.Random, count: int) -> Iterator[int]:
    weights = list(accumulate((rank + 1) ** -ZIPF_EXPONENT for rank in range(count)))
    while True:
        yield chance.choices(range(count), cum_weights=weights)[0]


def query_steps(chance: random.Random) -> Iterator[str]:
    """Headlines, stories and sections. Early items are the most read."""
    for rank in zipf_ranks(chance, site_content.ITEMS_PER_FEED):
        item = f"item[{rank + 1}]"
        section = f"item[category='{chance.choice(site_content.CATEGORIES)}']"
        kinds = [f"{item}/title", f"{item}/description", item, f"{section}/title"]
        yield chance.choices(kinds, weights=[4, 3, 1, 2])[0]


def objects(seed: str) -> Iterator[Question]:
    return map(WholeObject, zipf_ranks(random.Random(seed), site_content.OBJECTS))


def queries(seed: str) -> Iterator[Question]:
    chance = random.Random(seed)
    return map(Query, zipf_ranks(chance, site_content.FEEDS), query_steps(chance))


def mixture(seed: str) -> Iterator[Question]:
    """Mostly queries."""
    chance = random.Random(f"mixture {seed}")
    kinds = [queries(seed), objects(seed)]
    while True:
        yield next(chance.choices(kinds, weights=[4, 1])[0])
