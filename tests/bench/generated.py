"""Made-up feeds and TV guides of any size. They are the same in every run."""

import gzip
import itertools
import random
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from zlib import crc32

MB = 1_000_000

# The large ones take a while to make, so they are kept, under a name that follows from this file.
_KEPT = Path(__file__).parents[2] / "build/bench"
_EDITION = f"{crc32(Path(__file__).read_bytes()):08x}"

_FIRST_DAY = 1_767_225_600
_GUIDE_SECONDS = 14 * 86400
_BYTES_PER_CHANNEL = 380_000
_CATEGORIES = "News Drama Comedy Sports Children Documentary Film Reality Music Talk".split()


@cache
def _vocabulary() -> list[str]:
    """Has each word as often as Zipf's law wants."""
    chance = random.Random(1)
    starts, ends = "b c d f g h l m n p r s t v w st tr ch".split(), ["", "", "n", "r", "s", "t"]
    words = []
    for rank in range(1, 20_000):
        syllables = range(1 + (rank > 60) + (rank > 2000))
        word = "".join(chance.choice(starts) + chance.choice("aeiou") for _ in syllables)
        words += [word + chance.choice(ends)] * (20_000 // rank)
    return words


def _words(chance: random.Random, least: int, most: int) -> str:
    return " ".join(chance.choices(_vocabulary(), k=chance.randint(least, most)))


@dataclass(frozen=True)
class Item:
    title: str
    link: str
    guid: str
    xml: str


def feed_item(number: int) -> Item:
    """An episode of a podcast, counted from 1. As in real ones, its text is there twice."""
    chance = random.Random(number)
    title = _words(chance, 4, 10).title()
    link = f"https://podcast.example/{title.lower().replace(' ', '-')}"
    guid = f"{chance.getrandbits(128):032x}"
    paragraphs = [f"{_words(chance, 25, 70).capitalize()}." for _ in range(chance.randint(1, 4))]
    date = time.strftime("%a, %d %b %Y %H:%M:%S +0000", time.gmtime(_FIRST_DAY - number * 9000))
    xml = f"""    <item>
      <title>{title}</title>
      <link>{link}</link>
      <guid isPermaLink="false">{guid}</guid>
      <pubDate>{date}</pubDate>
      <description><![CDATA[<p>{"</p><p>".join(paragraphs)}</p>]]></description>
      <enclosure url="https://media.example/{guid}.mp3" length="{chance.getrandbits(26)}" \
type="audio/mpeg"/>
      <itunes:summary>{" ".join(paragraphs)}</itunes:summary>
      <itunes:duration>{chance.randint(600, 5400)}</itunes:duration>
      <itunes:explicit>no</itunes:explicit>
    </item>
"""
    return Item(title, link, guid, xml)


FEED_TITLE = "A long-running podcast"


def _feed(megabytes: int) -> Iterator[str]:
    yield f"""<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0" xmlns:itunes="http://www.itunes.com/dtds/podcast-1.0.dtd">
  <channel>
    <title>{FEED_TITLE}</title>
    <link>https://podcast.example/</link>
"""
    size = 0
    for number in itertools.count(1):
        yield (item := feed_item(number).xml)
        size += len(item)
        if size >= megabytes * MB:
            break
    yield "  </channel>\n</rss>\n"


def guide_channels(megabytes: int) -> int:
    return -(-megabytes * MB // _BYTES_PER_CHANNEL)


def channel_id(number: int) -> str:
    return f"I{number * 7919 % 100_000:05d}.guide.example"


@cache
def _guide_time(seconds: int) -> str:
    return time.strftime("%Y%m%d%H%M%S +0000", time.gmtime(_FIRST_DAY + seconds))


def _episode(chance: random.Random, title: str, rest: str) -> str:
    season, number = chance.randint(1, 12), chance.randint(1, 24)
    return f"""    <title lang="en">{title}</title>
    <sub-title lang="en">{_words(chance, 1, 4).title()}</sub-title>
    <desc lang="en">{_words(chance, 10, 35).capitalize()}.</desc>
{rest}    <episode-num system="xmltv_ns">{season - 1}.{number - 1}.</episode-num>
    <episode-num system="onscreen">S{season:02d}E{number:02d}</episode-num>
"""


def _show(chance: random.Random) -> list[str]:
    title = _words(chance, 1, 3).title()
    actors = (_words(chance, 2, 2).title() for _ in range(chance.randint(0, 3)))
    cast = "".join(f"      <actor>{actor}</actor>\n" for actor in actors)
    rest = f"    <credits>\n{cast}    </credits>\n" if cast else ""
    rest += f'    <category lang="en">{chance.choice(_CATEGORIES)}</category>\n'
    rest += f'    <icon src="https://images.example/{chance.getrandbits(32):08x}.jpg"/>\n'
    return [_episode(chance, title, rest) for _ in range(chance.randint(1, 16))]


def programmes(channel: int) -> Iterator[str]:
    """Two weeks of one channel, which has shows of its own and repeats their episodes."""
    chance = random.Random(channel)
    shows = [_show(chance) for _ in range(24)]
    start = 0
    while start < _GUIDE_SECONDS:
        stop = start + chance.choice((900, 1800, 1800, 1800, 3600))
        times = f'start="{_guide_time(start)}" stop="{_guide_time(stop)}"'
        episode = chance.choice(shows[min(chance.randrange(24), chance.randrange(24))])
        yield f'<programme {times} channel="{channel_id(channel)}">\n{episode}  </programme>'
        start = stop


def _guide(megabytes: int) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<tv generator-info-name="bench">\n'
    channels = range(guide_channels(megabytes))
    for number in channels:
        name = f"<display-name>{_words(random.Random(number), 1, 2).title()}</display-name>"
        yield f'  <channel id="{channel_id(number)}">\n    {name}\n  </channel>\n'
    for number in channels:
        yield "".join(f"  {programme}\n" for programme in programmes(number))
    yield "</tv>\n"


def _kept(name: str, pieces: Callable[[], Iterable[str]]) -> Path:
    file = _KEPT / _EDITION / name
    if not file.exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        unfinished = file.with_name(f"unfinished-{name}")
        is_packed = file.suffix == ".gz"
        with gzip.GzipFile(unfinished, "wb", 6) if is_packed else unfinished.open("wb") as output:
            for piece in pieces():
                output.write(piece.encode())
        unfinished.rename(file)
    return file


def feed(megabytes: int) -> Path:
    return _kept(f"feed-{megabytes}.xml", lambda: _feed(megabytes))


def guide(megabytes: int) -> Path:
    return _kept(f"guide-{megabytes}.xml", lambda: _guide(megabytes))


def gzipped_guide(megabytes: int) -> Path:
    return _kept(f"guide-{megabytes}.xml.gz", lambda: _guide(megabytes))


def text_size(file: Path) -> int:
    """A gzipped file ends with that size."""
    if file.suffix != ".gz":
        return file.stat().st_size
    with file.open("rb") as packed:
        packed.seek(-4, 2)
        return int.from_bytes(packed.read(), "little")
