"""The origin's content. It follows from each name, so the load generator knows every right reply.

Run with a folder, it writes the site there.
"""

import hashlib
import sys
from pathlib import Path

OBJECTS = 2000
OBJECT_SIZE = 25_000
FEEDS = 50
ITEMS_PER_FEED = 40


def object_path(number: int) -> str:
    return f"/objects/{number}.bin"


def object_body(number: int) -> bytes:
    return hashlib.shake_128(object_path(number).encode()).digest(OBJECT_SIZE)


def feed_path(feed: int) -> str:
    return f"/feeds/{feed}.xml"


def title_element(feed: int, item: int) -> str:
    return f"<title>Story {item} of feed {feed}</title>"


def feed_body(feed: int) -> bytes:
    items = ""
    for item in range(1, ITEMS_PER_FEED + 1):
        text = hashlib.shake_128(f"{feed} {item}".encode()).hexdigest(250)
        items += f"<item>{title_element(feed, item)}<description>{text}</description></item>\n"
    return f'<rss version="2.0"><channel>\n{items}</channel></rss>\n'.encode()


def write_site(root: Path) -> None:
    files = {object_path(number): object_body(number) for number in range(OBJECTS)}
    files |= {feed_path(feed): feed_body(feed) for feed in range(FEEDS)}
    for path, body in files.items():
        file = root / path.lstrip("/")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(body)


if __name__ == "__main__":
    write_site(Path(sys.argv[1]))
