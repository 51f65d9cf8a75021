"""Drives the dashboard in Chromium: dashboard.py BINARY [UNITTEST OPTIONS]."""

import json
import subprocess
import sys
import unittest
from html import escape
from typing import Any

from devtools import Browser, Page, chromium, eventually
from servers import Daemon, daemon, origin, reserved_address

BINARY = sys.argv.pop(1)

MARKUP = "<img/src=x/onerror=document.title=1><b>bold</b>"
FEED = (
    f"<rss><channel><title>{escape(MARKUP)}</title>"
    '<script xmlns="http://www.w3.org/1999/xhtml">document.title=1</script><__proto__/>'
    + "".join(f"<item><title>Title {n}</title><text>{'x' * 200}</text></item>" for n in range(50))
    + "</channel></rss>"
)


class Dashboard(unittest.TestCase):
    browser: Browser
    origin: str

    @classmethod
    def setUpClass(cls) -> None:
        cls.browser = cls.enterClassContext(chromium())
        cls.origin = cls.enterClassContext(origin(FEED))

    def open(self, settings: dict[str, Any] | None = None) -> tuple[Daemon, Page]:
        proxy = self.enterContext(daemon(BINARY, self.origin, settings or {}))
        page = Page(self.browser, proxy.dashboard)
        self.addCleanup(page.close)
        self.addCleanup(self.check_conduct, page, proxy)
        return proxy, page

    def check_conduct(self, page: Page, proxy: Daemon) -> None:
        self.assertEqual(page.faults(), [])
        urls = page.requested_urls()
        self.assertIn(proxy.dashboard + "main.js", urls)
        self.assertEqual([url for url in urls if not url.startswith(proxy.dashboard)], [])

    def ask(self, page: Page, url: str, xpath: str) -> None:
        page.await_text("#health", "live")
        page.fill("#query-url", url)
        page.fill("#query-xpath", xpath)
        page.click("button", "Ask")

    def test_follows_the_traffic_and_tells_a_phone_what_to_enter(self) -> None:
        proxy, page = self.open()
        page.await_text("#hit-detail", "0 of 0 requests")
        for _ in range(4):
            answer = proxy.get(f"http://{self.origin}/feed.xml?//item[1]/title")
        page.await_text("#hit-detail", "3 of 4 requests")
        self.assertEqual(page.texts("#hit-ratio"), ["75.0%"])
        saved = 4 * (len(FEED) - len(answer))
        page.await_text("#client-saving", f"{saved / 1024:.1f} KiB")
        page.await_text("#origin-saving", f"{3 * len(FEED) / 1024:.1f} KiB")

        self.assertEqual(
            page.texts("#phone .url"), [proxy.address, f"http://{proxy.address}/proxy.pac"]
        )
        page.await_text("#phone .notice", "Only this machine")
        page.await_text("#cluster-note", "stands alone")
        proxy.stop()
        page.await_text("#health", "no connection")

    def test_answers_a_query_and_shows_the_structure(self) -> None:
        proxy, page = self.open()
        self.ask(page, f"http://{self.origin}/feed.xml", "//item[2]/title")
        answer = page.await_text("#answer", "<title>Title 1</title>")
        self.assertEqual(page.texts("#answer-size"), [f"{len(answer)} B"])
        self.assertEqual(page.texts("#document-size"), [f"{len(FEED) / 1024:.1f} KiB"])

        self.browser.call("Browser.grantPermissions", permissions=["clipboardReadWrite"])
        page.click("#query-link button", "Copy")
        link = eventually(lambda: page.evaluate("navigator.clipboard.readText()"), "a copy")
        self.assertEqual(proxy.get(link.removeprefix(f"http://{proxy.address}")), answer)

        page.await_text(".path", "item(title, text)")
        self.assertEqual(page.texts(".tree ul ul ul .name"), ["title", "text"])
        self.assertIn("cached", page.texts(".tree ul ul ul .badge"))
        title, text = page.evaluate(
            "[...document.querySelectorAll('.tree ul ul ul .name')]"
            ".map(name => getComputedStyle(name).backgroundColor)"
        )
        self.assertNotEqual(title, text)
        page.click(".name", "text")
        page.click("button", "Ask")
        page.await_text("#answer", '<results count="50"><result type="element"><text>')

        self.ask(page, f"http://{self.origin}/feed.xml", "//item[")
        page.await_text("#query-error", "XPath")
        self.assertEqual(page.texts("#answer"), [])
        self.ask(page, "http://elsewhere.invalid/feed.xml", "/*")
        page.await_text("#query-error", "access.only_destinations")

    def test_finds_a_query_by_clicks_from_a_url_alone(self) -> None:
        proxy, page = self.open()
        self.ask(page, f"http://{self.origin}/moved", "")
        page.await_text("#outline .choice", "titleTitle 0")
        page.await_text("#outline .sample", MARKUP)
        page.click("#outline button", "Records")
        page.await_text("#answer", '"total": 50')
        page.click("#outline ul ul ul ul .pick", "title")
        page.await_text("#answer", '    {\n      "title": "Title 1"\n    },')
        page.click("#outline .pick", "title")
        shown = json.loads(page.await_text("#answer", '"title2"'))
        self.assertEqual(shown["count"], 20)
        self.assertEqual(shown["results"][19], {"title": "Title 19", "title2": MARKUP})

        link = page.texts("#query-link .url")[0]
        self.assertEqual(json.loads(proxy.get(link.removeprefix(f"http://{proxy.address}"))), shown)
        curl = page.texts("#snippets .url")[0] + " --silent --noproxy '*'"
        self.assertEqual(json.loads(subprocess.check_output(["sh", "-c", curl])), shown)
        for language, call in (("Swift", "URL("), ("Kotlin", ".url("), ("JavaScript", "fetch(")):
            page.click("#snippets button", language)
            self.assertIn(f'"{link}"', page.await_text("#snippets .url", call))

        page.click("#snippets button", "View")
        views = json.loads(page.await_text("#snippets .url", '"views"'))["api"]["views"]
        other = self.enterContext(daemon(BINARY, self.origin, {"api.views": views}))
        answer = other.get(f"/v1/views/mine?url=http://{self.origin}/moved")
        self.assertEqual(json.loads(answer), shown)
        page.emulate(360, "dark")
        self.assertLessEqual(page.evaluate("document.documentElement.scrollWidth"), 360)

    def test_keeps_markup_as_text_at_any_width_and_purges(self) -> None:
        _, page = self.open()
        url = f"http://{self.origin}/{MARKUP}\"'{'long' * 30}"
        self.ask(page, url, "/rss/channel/*[position() < 3]")
        page.await_text("#answer", "document.title=1</script>")
        page.evaluate("document.getElementById('query-format').value = 'text'")
        self.ask(page, url, "/rss/channel/title")
        page.await_text("#answer", MARKUP)
        for place in ("#query-link", "#entries", "#document-url"):
            page.await_text(place, url)
        page.await_text(".name", "__proto__")
        injected = "document.querySelectorAll('main img, main script, .url b, pre b').length"
        self.assertEqual(page.evaluate(injected), 0)
        self.assertEqual(page.evaluate("document.title"), "structcache")

        backgrounds = set()
        for width, theme in ((1200, "light"), (360, "dark")):
            page.emulate(width, theme)
            self.assertLessEqual(page.evaluate("document.documentElement.scrollWidth"), width)
            backgrounds.add(page.evaluate("getComputedStyle(document.body).backgroundColor"))
        self.assertEqual(len(backgrounds), 2)

        page.click("#entries button", "Purge")
        page.await_text("#entries-note", "Nothing is in memory")
        page.await_text("#document-note", "not in this node's memory")

    def test_asks_for_the_token(self) -> None:
        _, page = self.open({"access.admin_token": "sésame-0123456789"})
        page.await_text("#health", "locked")
        self.assertEqual(page.texts("main"), [])
        page.fill("#token", "wrong")
        page.click("button", "Open the dashboard")
        page.await_text("#sign-in-error", "not the admin token")
        page.fill("#token", "sésame-0123456789")
        page.click("button", "Open the dashboard")
        page.await_text("#hit-detail", "0 of 0 requests")

    def test_draws_the_cluster(self) -> None:
        core, away = (self.enterContext(reserved_address()) for _ in range(2))
        nodes = [
            {"name": "core", "address": core, "link_cost": 16},
            {"name": "edge", "address": away, "parent": "core", "link_cost": 1},
        ]
        proxy, page = self.open(
            {"node": "core", "listen": core, "cluster.nodes": nodes, "cluster.secret": "s" * 32}
        )
        proxy.get(f"http://{self.origin}/feed.xml")
        self.assertIn("coreupthis node", page.await_text("#cluster-tree > li > .node", "1 request"))
        page.await_text("#cluster-tree ul .node", "edgedown")

    def test_counts_the_whole_cluster_and_finds_copies(self) -> None:
        addresses = {name: self.enterContext(reserved_address()) for name in ("core", "a", "b")}
        nodes = [
            {"name": name, "address": address} | ({} if name == "core" else {"parent": "core"})
            for name, address in addresses.items()
        ]
        shared = {"cluster.nodes": nodes, "cluster.secret": "s", "cluster.placement": "everywhere"}
        core, page = self.open(shared | {"node": "core", "listen": addresses["core"]})
        edge, _ = (
            self.enterContext(
                daemon(BINARY, self.origin, shared | {"node": name, "listen": addresses[name]})
            )
            for name in "ab"
        )
        url = f"http://{self.origin}/feed.xml"
        for proxy in (core, edge, edge, edge):
            proxy.get(f"{url}?//item[1]/title")
        page.await_text("#cluster-detail", "3 of 4 client requests reached no origin")
        page.await_text("#cluster-tree ul .node", "bup")

        page.fill("#copies-url", url)
        page.click("button", "Find")
        page.await_text("#copies-note", "On 2 of 3 nodes")
        at_core, at_a, at_b = page.texts(".copies")
        self.assertIn("Pages100%", at_core)
        self.assertIn("1 answer", at_a)
        self.assertEqual(at_b, "No copy")
        for width in (1200, 360):
            page.emulate(width, "light")
            self.assertLessEqual(page.evaluate("document.documentElement.scrollWidth"), width)

    def test_takes_the_token_from_a_link_and_hides_it(self) -> None:
        proxy = self.enterContext(daemon(BINARY, self.origin, {"access.admin_token": "t" * 20}))
        page = Page(self.browser, f"{proxy.dashboard}#token={'t' * 20}")
        self.addCleanup(page.close)
        page.await_text("#health", "live")
        self.assertEqual(page.evaluate("location.href"), proxy.dashboard)


if __name__ == "__main__":
    unittest.main()
