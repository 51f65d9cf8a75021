"""What the origin serves. configs/origin.conf gives it its headers."""

from pathlib import Path

KIB = 1 << 10
MIB = 1 << 20

SMALL = "/small"
LARGE = "/large"
UNCACHEABLE = "/uncacheable"
DOWNLOAD = "/download"
FEED_QUERY = "/feed.xml?/rss/channel/item[1]/title"
REGISTRY = "/gl.xml"
HUGE_DOCUMENT = "/huge.xml"

REGISTRY_FILE = Path("/usr/share/khronos-api/gl.xml")
DOWNLOAD_MIB = 16
HUGE_DOCUMENT_COPIES = 37


def filler(size: int) -> bytes:
    """Text in which no part repeats, so that a misplaced part shows."""
    return b"".join(b"%015d " % number for number in range(size // 16 + 1))[:size]


_TITLE = b"<title>%s</title>" % filler(948)

FEED_ANSWER = b'<results count="1"><result type="element">%s</result></results>' % _TITLE
BODIES = {SMALL: filler(KIB), LARGE: filler(100 * KIB), UNCACHEABLE: filler(KIB)}


def numbered(number: int) -> str:
    """The path of one of many objects. lua/ spells it too."""
    return f"/objects/{number:06d}"


# A numbered object is its own path and then this.
PADDING = filler(KIB - len(numbered(0)))


def download() -> bytes:
    return filler(DOWNLOAD_MIB * MIB)


def write(folder: Path) -> None:
    registry = REGISTRY_FILE.read_bytes()
    element = registry[registry.index(b"<registry>") :]
    files = {
        **BODIES,
        DOWNLOAD: download(),
        "/feed.xml": b"<rss><channel><item>%s</item></channel></rss>" % _TITLE,
        REGISTRY: registry,
        HUGE_DOCUMENT: b"<registries>%s</registries>" % (element * HUGE_DOCUMENT_COPIES),
    }
    folder.mkdir()
    for path, content in files.items():
        (folder / path.lstrip("/")).write_bytes(content)
