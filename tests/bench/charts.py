"""Bar charts as SVG: a bar for the median, and a line for the range."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from statistics import median

_WIDTH, _BARS_LEFT, _BARS_WIDTH = 671, 150, 440
_ROW_HEIGHT, _TITLE_HEIGHT = 22, 42
_OURS, _THEIRS = "#0072b2", "#b4bcc4"


@dataclass(frozen=True)
class Panel:
    title: str
    rows: Mapping[str, Sequence[float]]

    @property
    def height(self) -> int:
        return _TITLE_HEIGHT + _ROW_HEIGHT * len(self.rows)


def number(value: float) -> str:
    """Has at least three digits."""
    return f"{value:,.{0 if abs(value) >= 100 else 1 if abs(value) >= 10 else 2}f}"


def _panel(panel: Panel, top: int) -> Iterator[str]:
    title = escape(panel.title)
    yield f"<text x='16' y='{top + 26}' font-size='14' font-weight='bold'>{title}</text>"
    scale = _BARS_WIDTH / max(value for values in panel.rows.values() for value in values)
    fastest_first = sorted(panel.rows.items(), key=lambda row: -median(row[1]))
    for index, (row, values) in enumerate(fastest_first):
        y = top + _TITLE_HEIGHT + _ROW_HEIGHT * index + 6
        low, high = (_BARS_LEFT + scale * value for value in (min(values), max(values)))
        colour = _OURS if row.startswith("structcache") else _THEIRS
        yield f"<text x='{_BARS_LEFT - 8}' y='{y + 4}' text-anchor='end'>{escape(row)}</text>"
        yield (
            f"<rect x='{_BARS_LEFT}' y='{y - 8}' width='{scale * median(values):.1f}' "
            f"height='16' fill='{colour}'/>"
        )
        yield f"<path d='M{low:.1f} {y - 3}v6v-3H{high:.1f}v-3v6' fill='none' stroke='#222'/>"
        yield f"<text x='{high + 8:.1f}' y='{y + 4}'>{number(median(values))}</text>"


def bars(title: str, panels: Sequence[Panel]) -> str:
    lines: list[str] = []
    top = 0
    for panel in panels:
        lines += _panel(panel, top)
        top += panel.height
    height = top + 30
    return "\n".join(
        [
            f"<svg xmlns='http://www.w3.org/2000/svg' width='{_WIDTH}' height='{height}' "
            f"viewBox='0 0 {_WIDTH} {height}' font-family='sans-serif' font-size='12' fill='#222'>",
            f"<title>{escape(title)}</title>",
            "<rect width='100%' height='100%' fill='#fff'/>",
            *lines,
            f"<text x='{_BARS_LEFT}' y='{height - 12}' font-size='11' fill='#666'>"
            "Bars and numbers are medians; lines span all rounds. Longer is better.</text>",
            "</svg>\n",
        ]
    )
