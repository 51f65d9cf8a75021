"""Turns results into tables, and puts them and the charts into docs/."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import median

from . import charts
from .error import BenchError
from .results import Result, Results
from .targets import TARGETS, Target, standing
from .works import WORKS, Work

DOCS = Path(__file__).parents[2] / "docs"
PAGE = DOCS / "performance.md"
NOT_MEASURED = "not measured"

_HEADINGS = {
    "rate": "{rate}",
    "cpu_us": "CPU per {unit}, µs",
    "client_us": "the client's, µs",
    "p99_ms": "p99, ms",
    "busy_percent": "core busy, %",
    "connections": "connections held",
    "connection_kib": "KiB per connection",
    "memory_mib": "memory, MiB",
    "overhead_bytes": "overhead per entry, bytes",
    "document_seconds": "the document's answer, s",
    "first_ms": "CPU for the first query, ms",
    "cpu_ms": "CPU, ms",
    "expat_ms": "Expat, ms",
    "few_ms": "CPU at 20,000 records, ms",
    "many_ms": "at 200,000, ms",
    "our_us": "structcache, µs",
    "pugixml_us": "pugixml, µs",
    "ratio": "ratio",
    "resident_ratio": "resident, over its text",
    "charged_ratio": "charged to `cache.size`, over its text",
    "greater_ratio": "the greater",
    "cpu_ms_per_mb": "its CPU, ms per MB",
    "answered": "answered",
    "query_ms": "CPU for each, ms",
    "peak_mib": "peak memory, MiB",
    "channel_ms": "CPU for another channel, ms",
    "worst_channel_ms": "the worst of nine, ms",
    "read_kib": "read, KiB",
    "read_percent": "read, % of the text",
}
# These say little in their spread.
_ONLY_MEDIAN = ("busy_percent",)

# From a chart's name to its panels, each a work and a metric.
_CHARTS = {
    "hits": (("hit-1k", "rate"), ("hit-100k", "rate"), ("zipf", "rate")),
    "relaying": (("pass", "rate"), ("tunnel", "rate")),
    "queries": (("new-query", "rate"),),
}


def _heading(work: Work, metric: str) -> str:
    rate = "requests/s" if work.unit == "request" else f"{work.unit}/s"
    return _HEADINGS[metric].format(rate=rate, unit=work.unit)


def _with_range(values: Sequence[float], unit: str = "") -> str:
    middle, low, high = map(charts.number, (median(values), min(values), max(values)))
    return f"{middle} {unit}".strip() + ("" if low == high else f" ({low} to {high})")


def _table(alignments: Sequence[str], head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    escaped = ([cell.replace("|", "\\|") for cell in cells] for cells in (head, *rows))
    lines = [f"| {' | '.join(cells)} |" for cells in escaped]
    return "\n".join([lines[0], f"|{'|'.join(alignments)}|", *lines[1:]])


def _work_table(work: Work, result: Result) -> str:
    def cell(metric: str, values: Sequence[float]) -> str:
        if not values:
            return ""
        return f"{median(values):.0f}" if metric in _ONLY_MEDIAN else _with_range(values)

    metrics = [each for each in _HEADINGS if any(each in row for row in result.rows.values())]
    rounds = len(next(iter(result.rows.values()))[metrics[0]])
    return _table(
        ["---"] + ["--:"] * len(metrics),
        [f"{work.title}, {rounds} round{'s' * (rounds > 1)}"]
        + [_heading(work, metric) for metric in metrics],
        (
            [row] + [cell(metric, figures.get(metric, ())) for metric in metrics]
            for row, figures in result.rows.items()
        ),
    )


def _target_row(target: Target, results: Results) -> list[str]:
    goal = f"{target.relation} {target.bound:,g} {target.unit}".strip()
    found = standing(target, results)
    if found is None:
        return [target.title, goal, "", "", NOT_MEASURED]
    measured = _with_range(found.values, target.unit)
    return [target.title, goal, measured, found.rival or target.against, found.verdict]


def _targets_table(targets: Iterable[Target], results: Results) -> str:
    return _table(
        ["---", "---", "--:", "---", "---"],
        ["work", "target", "measured", "against", "verdict"],
        (_target_row(target, results) for target in targets),
    )


def _setting(results: Results) -> str:
    def listed(items: Iterable[str]) -> str:
        return ", ".join(dict.fromkeys(items)) or "none"

    all_results = results.values()
    peers = (" ".join(peer) for result in all_results for peer in result.versions.items())
    return (
        f"Measured on {listed(result.machine for result in all_results)}, "
        f"in turns of {listed(f'{result.seconds:g} s' for result in all_results)}.\n"
        f"Peers: {listed(peers)}."
    )


def as_text(results: Results) -> str:
    tables = [_work_table(WORKS[name], result) for name, result in results.items()]
    targets = (target for target in TARGETS if target.work in results)
    return "\n\n".join([*tables, _targets_table(targets, results), _setting(results)])


def _draw(name: str, results: Results) -> str:
    """Writes a chart, and gives the Markdown that shows it."""
    panels = [
        charts.Panel(
            f"{WORKS[work].title}, {_heading(WORKS[work], metric)}",
            {row: figures[metric] for row, figures in results[work].rows.items()},
        )
        for work, metric in _CHARTS[name]
        if work in results
    ]
    if not panels:
        return ""
    title = "; ".join(panel.title for panel in panels)
    (DOCS / "charts" / f"bench-{name}.svg").write_text(charts.bars(title, panels))
    return f"![{title}](charts/bench-{name}.svg)"


def write_docs(results: Results) -> None:
    regions = {"targets": f"{_targets_table(TARGETS, results)}\n\n{_setting(results)}"}
    for name, work in WORKS.items():
        regions[name] = _work_table(work, results[name]) if name in results else "Not measured."
    for name in _CHARTS:
        regions[f"{name} chart"] = _draw(name, results)

    page = PAGE.read_text()
    for name, content in regions.items():
        region = re.search(f"<!-- {name} -->\n(.*?)<!-- end -->", page, re.DOTALL)
        if region is None:
            raise BenchError(f"{PAGE} has no region `<!-- {name} -->`")
        page = f"{page[: region.start(1)]}\n{content}\n\n{page[region.end(1) :]}"
    PAGE.write_text(page)
