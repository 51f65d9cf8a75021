"""The documents that are read whole, each with a first query."""

import os
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from . import generated, site
from .error import require

MIME_FILE = Path("/usr/share/mime/packages/freedesktop.org.xml")

_FIRST_TITLE = ("/rss/channel/item[1]/title", "channel/item/title")
_FIRST_PROGRAMME = ("/tv/programme[1]/title", "programme/title")


@dataclass(frozen=True)
class Sample:
    file: Path
    xpath: str
    # The same for ElementTree, which gives the right answer.
    path: str

    @property
    def row(self) -> str:
        return f"{self.file.name}, {self.size / generated.MB:.1f} MB"

    @property
    def size(self) -> int:
        return self.file.stat().st_size

    def answer(self) -> str:
        text = ElementTree.parse(self.file).findtext(self.path)
        require(text, f"{self.file} has no {self.path}")
        return f"{text}\n"


def samples() -> list[Sample]:
    found = [
        Sample(
            site.REGISTRY_FILE,
            "/registry/commands/command[1]/proto/name",
            "commands/command/proto/name",
        ),
        Sample(MIME_FILE, "/mime-info/mime-type[1]/comment[1]", "{*}mime-type/{*}comment"),
        *(Sample(generated.feed(size), *_FIRST_TITLE) for size in (2, 20)),
        *(Sample(generated.guide(size), *_FIRST_PROGRAMME) for size in (2, 20)),
    ]
    if data := os.environ.get("STRUCTCACHE_TEST_DATA"):
        real = Path(data).resolve() / "xml"
        found += [Sample(file, *_FIRST_TITLE) for file in sorted(real.glob("podcast-*.xml"))]
        found += [Sample(file, *_FIRST_PROGRAMME) for file in sorted(real.glob("xmltv-*.xml"))]
    return found
