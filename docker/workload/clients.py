"""Clients at the edges of the cluster, which verify every reply."""

import random
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from itertools import accumulate

import site_content

ORIGIN = "origin:8080"
EDGES = ["edge1", "edge2", "edge3", "edge4"]
ZIPF_EXPONENT = 0.9
QUERY_SHARE = 0.1
PATIENCE_SECONDS = 90


class Failure(Exception):
    """The cluster did not do what it should."""


def zipf_ranks(generator: random.Random, count: int) -> Iterator[int]:
    weights = list(accumulate((rank + 1) ** -ZIPF_EXPONENT for rank in range(count)))
    while True:
        yield generator.choices(range(count), cum_weights=weights)[0]


def requests_with_answers(seed: str) -> Iterator[tuple[str, bytes]]:
    generator = random.Random(seed)
    objects = zipf_ranks(generator, site_content.OBJECTS)
    feeds = zipf_ranks(generator, site_content.FEEDS)
    items = zipf_ranks(generator, site_content.ITEMS_PER_FEED)
    while True:
        if generator.random() < QUERY_SHARE:
            feed, item = next(feeds), next(items) + 1
            result = f'<result type="element">{site_content.title_element(feed, item)}</result>'
            yield (
                f"{site_content.feed_path(feed)}?/rss/channel/item[{item}]/title",
                f'<results count="1">{result}</results>'.encode(),
            )
        else:
            number = next(objects)
            yield site_content.object_path(number), site_content.object_body(number)


def ask_edge(edge: str, count: int, seed: str) -> None:
    requests = requests_with_answers(f"{seed} {edge}")
    with closing(HTTPConnection(edge, 3128, timeout=PATIENCE_SECONDS)) as connection:
        for _ in range(count):
            path, expected = next(requests)
            try:
                connection.request("GET", f"http://{ORIGIN}{path}")
                reply = connection.getresponse()
                body = reply.read()
            except (OSError, HTTPException) as error:
                raise Failure(f"{edge} failed on {path}: {error!r}") from error
            if reply.status != 200:
                raise Failure(f"{edge} answered {path} with {reply.status}: {body[:400]!r}")
            if body != expected:
                raise Failure(f"{edge} answered {path} with a wrong body: {body[:100]!r}")


def send_requests(count: int, seed: str) -> None:
    """Shares the requests among the edges. The same seed gives the same requests."""
    with ThreadPoolExecutor(len(EDGES)) as pool:
        for client in [pool.submit(ask_edge, edge, count // len(EDGES), seed) for edge in EDGES]:
            client.result()
