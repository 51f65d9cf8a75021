"""Pictures the dashboard of a small cluster at work: screenshots.py BINARY FOLDER."""

import random
import sys
import time
from contextlib import ExitStack
from pathlib import Path

from devtools import Page, chromium
from servers import Daemon, daemon, origin, reserved_address

PARENTS = {"core": None, "office": "core", "library": "core"}
FEEDS = ["world", "science", "sport", "culture", "weather", "travel"]
LATEST = "/rss/channel/item[position()<4]/title"
QUERIES = [LATEST, LATEST, "/rss/channel/title", "/rss/channel/item[1]/link"]


def sample_feed(dice: random.Random) -> str:
    items = "".join(
        f"<item><title>Story {n}</title><link>https://news.example/{n}</link>"
        f"<pubDate>2024-05-01T12:{n:02}:00Z</pubDate><guid>{dice.randbytes(16).hex()}</guid>"
        f"<description>{dice.randbytes(700).hex()}</description></item>"
        for n in range(1, 60)
    )
    return f'<rss version="2.0"><channel><title>News</title>{items}</channel></rss>'


def start_cluster(stack: ExitStack, binary: str, site: str) -> list[Daemon]:
    addresses = {name: stack.enter_context(reserved_address()) for name in PARENTS}
    nodes = [
        {"name": name, "address": addresses[name]}
        | ({"parent": parent, "link_cost": 1} if parent else {"link_cost": 16})
        for name, parent in PARENTS.items()
    ]
    shared = {"cluster.nodes": nodes, "cluster.secret": "s" * 32, "cache.size": "40KiB"}
    return [
        stack.enter_context(daemon(binary, site, shared | {"node": name, "listen": address}))
        for name, address in addresses.items()
    ]


def main(binary: str, folder: Path) -> None:
    dice = random.Random(1)
    with ExitStack() as stack:
        site = stack.enter_context(origin(sample_feed(dice)))
        cluster = start_cluster(stack, binary, site)
        page = Page(stack.enter_context(chromium()), cluster[0].dashboard)
        page.await_text("#health", "live")
        # For as long as the chart looks back.
        end = time.monotonic() + 60
        while time.monotonic() < end:
            other = f"/rss/channel/item[{dice.randint(1, 12)}]/{dice.choice(['title', 'link'])}"
            query = dice.choice([*QUERIES, other])
            dice.choice(cluster).get(f"http://{site}/{dice.choice(FEEDS)}.xml?{query}")
            time.sleep(dice.expovariate(25))

        page.fill("#query-url", f"http://{site}/world.xml")
        page.fill("#query-xpath", LATEST)
        page.click("button", "Ask")
        page.await_text(".name", "item")
        page.await_text("#entries", "world.xml")
        for width in (1200, 390):
            for theme in ("light", "dark"):
                page.emulate(width, theme)
                page.emulate(width, theme, page.evaluate("document.body.scrollHeight"))
                (folder / f"dashboard-{width}-{theme}.png").write_bytes(page.screenshot())


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
