"""Checks that feedparser reads a short feed as its source: compare_feeds.py SOURCE SHORT COUNT."""

import sys
import unittest

import feedparser


def main(source_url: str, short_url: str, count: int) -> None:
    source, short = feedparser.parse(source_url), feedparser.parse(short_url)

    def date_of(place: int) -> tuple[int, ...]:
        entry = dict(source.entries[place])
        return tuple(entry.get("published_parsed") or entry.get("updated_parsed") or ())

    newest = sorted(range(len(source.entries)), key=date_of, reverse=True)[:count]
    check = unittest.TestCase()
    check.assertFalse(short.bozo, short.get("bozo_exception"))
    check.assertEqual(short.version, source.version)
    check.assertEqual(short.feed, source.feed)
    check.assertEqual(len(short.entries), count)
    for entry, place in zip(short.entries, sorted(newest), strict=True):
        check.assertEqual(entry, source.entries[place])


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]))
