"""Shows a person what a query is, and how copies come to where they are asked for."""

import random
from collections.abc import Iterator
from contextlib import closing
from itertools import islice, repeat
from urllib.parse import quote

import questions
import site_content
from clients import Client, send_requests
from nodes import ORIGIN, PORT, admin
from questions import Query, Question, WholeObject

# Of the feeds and of the objects, ones that hardly anybody else asks for.
RARE_FEED = site_content.FEEDS - 1
RARE_OBJECT = site_content.OBJECTS - 1
MOST_REQUESTS_TO_SETTLE = 150
HITS_IN_A_ROW = 5


def show_a_query() -> None:
    query = Query(0, "item[2]/title")
    with closing(Client("edge1")) as client:
        answer = client.ask(query).body
    document = site_content.feed_body(query.feed)
    print("\n1. Ask for a part of a feed, and only that part is sent\n")
    print(f"  curl -g 'http://127.0.0.1:{PORT}{query.target()}'")
    print(f"  {answer.decode()}\n")
    print(f"  answer    {len(answer):>6,} bytes")
    print(f"  document  {len(document):>6,} bytes, {len(document) // len(answer)} times as many")


def route_of(cache_status: str) -> str:
    """From whoever had the content, down to the client's node."""
    members = cache_status.split(", ")
    names = [member.split(";")[0] for member in members]
    return " > ".join(names if "; hit" in members[0] else ["origin", *names])


def holders_of(question: Question) -> dict[str, str]:
    """Those with its body or pages, each with its share of the pages."""
    nodes = admin("edge1", f"/api/copies?url={quote(ORIGIN + question.target())}")["nodes"]
    held = {node["name"]: node["memory"] for node in nodes if node["memory"]}
    return {
        name: f" {memory['page_share']:.0%}" if memory["page_share"] > 0 else ""
        for name, memory in held.items()
        if memory["page_share"] > 0 or memory["body_bytes"] is not None
    }


def show_settling(asked: Iterator[Question], heading: str) -> None:
    """Prints each request that takes a new route or moves a copy, while other clients go on."""
    print(f"  {'request':>7}  {'came by':31}{heading}")
    shown = set()
    hits_in_a_row = 0
    with closing(Client("edge1")) as client:
        for number, question in enumerate(islice(asked, MOST_REQUESTS_TO_SETTLE), 1):
            route = route_of(client.ask(question).cache_status)
            holders = holders_of(question)
            if (route, *holders) not in shown:
                shown.add((route, *holders))
                kept = ", ".join(name + share for name, share in holders.items())
                print(f"  {number:>7}  {route:31}{kept or 'nowhere'}")
            hits_in_a_row = hits_in_a_row + 1 if route == "edge1" else 0
            if hits_in_a_row == HITS_IN_A_ROW:
                return
            send_requests(questions.mixture, 8, f"beside {question} {number}")


def new_queries() -> Iterator[Question]:
    """None is asked twice, so no stored answer helps."""
    items = range(1, site_content.ITEMS_PER_FEED + 1)
    parts = ["/title", "/guid", "/category", "/description"]
    steps = [f"item[{item}]{part}" for item in items for part in parts]
    random.Random("new queries").shuffle(steps)
    return (Query(RARE_FEED, one) for one in steps)


def show_copies_settling() -> None:
    print("\n2. In full caches, copies settle near those who ask\n")
    send_requests(questions.mixture, 3000, "filling")
    print("  A client of edge1 asks for one object again and again:\n")
    show_settling(repeat(WholeObject(RARE_OBJECT)), "then kept at")
    print("\n  It asks one feed a new query each time:\n")
    show_settling(new_queries(), "then kept at, with each node's share of the feed")
