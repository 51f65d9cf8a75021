"""The origin's content. It follows from each name, so the clients know every right reply.

Run with a folder, it writes the site there.
"""

import hashlib
import random
import sys
from functools import lru_cache
from itertools import product
from pathlib import Path

OBJECTS = 2000
OBJECT_SIZE = 25_000
FEEDS = 300
ITEMS_PER_FEED = 40
WORDS_PER_ITEM = 100
# Feeds with further numbers change, and are put there by whoever changes them.
LIVE_FOLDER = "/live/"

CATEGORIES = "world city sport science arts money".split()
ACTORS = "Council Museum Harbour Orchestra Observatory Railway Library Hospital".split()
DEEDS = "opens delays restores plans cancels doubles funds reviews".split()
THINGS = "bridge,night service,summer season,archive,east wing,ferry,garden,survey".split(",")
SYLLABLES = "ba ce di fo gu han jel kim lor mus nat pe ri sov".split()
WORDS = ["".join(syllables) for syllables in product(SYLLABLES, repeat=3)]


def object_path(number: int) -> str:
    return f"/objects/{number}.bin"


def object_body(number: int) -> bytes:
    return hashlib.shake_128(object_path(number).encode()).digest(OBJECT_SIZE)


def feed_path(feed: int) -> str:
    return f"/feeds/{feed}.xml" if feed < FEEDS else f"{LIVE_FOLDER}{feed}.xml"


@lru_cache(maxsize=2 * FEEDS)
def feed_body(feed: int, edition: int = 0) -> bytes:
    """No two feeds or editions share their text, so an answer that mixes them matches none."""
    chance = random.Random(f"{feed} {edition}")
    items = ""
    for item in range(1, ITEMS_PER_FEED + 1):
        title = f"{chance.choice(ACTORS)} {chance.choice(DEEDS)} the {chance.choice(THINGS)}"
        items += (
            f"<item><title>{title}{f' ({edition})' if edition else ''}</title>"
            f"<guid>{feed}-{edition}-{item}</guid><category>{chance.choice(CATEGORIES)}</category>"
            f"<description>{' '.join(chance.choices(WORDS, k=WORDS_PER_ITEM))}</description></item>"
        )
    text = f'<rss version="2.0"><channel><title>Feed {feed}</title>{items}</channel></rss>\n'
    # nginx makes its ETag of the size and the second, so each edition needs a size of its own.
    return text.ljust(42_000 + edition if edition else 0).encode()


def write_site(root: Path) -> None:
    files = {object_path(number): object_body(number) for number in range(OBJECTS)}
    files |= {feed_path(feed): feed_body(feed) for feed in range(FEEDS)}
    for path, body in files.items():
        file = root / path.lstrip("/")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(body)


if __name__ == "__main__":
    write_site(Path(sys.argv[1]))
