"""Fails if folders of the product include each other, directly or by way of others.

Usage: python3 scripts/include_cycles.py [ROOT]
"""

import re
import sys
from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

LIBRARIES = ("xml", "core", "config", "server")
INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')

# From a folder to each folder that it includes, with one of the lines that do.
Graph = dict[Path, dict[Path, str]]


def includes_of(source: Path, root: Path) -> Iterator[tuple[int, Path]]:
    """The line's number and the file, for each include of a file below the root."""
    for number, line in enumerate(source.read_text(errors="replace").splitlines(), 1):
        if match := INCLUDE.match(line):
            places = ((folder / match[1]).resolve() for folder in (source.parent, root))
            found = next((place for place in places if place.is_file()), None)
            if found and found.is_relative_to(root):
                yield number, found.relative_to(root)


def part_of(name: Path) -> Path:
    """A file's folder. At the top of a library, a header and its source are a part of their own."""
    return name.with_suffix("") if len(name.parts) == 2 else name.parent


def read_graph(root: Path) -> Graph:
    graph: Graph = defaultdict(dict)
    for library in LIBRARIES:
        for source in sorted((root / library).rglob("*.[ch]pp")):
            name = source.relative_to(root)
            for number, header in includes_of(source, root):
                if part_of(header) != part_of(name):
                    example = f"{name}:{number} includes {header}"
                    graph[part_of(name)].setdefault(part_of(header), example)
    return graph


def shortest_cycle(graph: Graph, start: Path) -> list[Path]:
    """The folders on the way from `start` back to it, with both ends; none if there is no way."""
    ways = deque([[start]])
    seen = {start}
    while ways:
        way = ways.popleft()
        for folder in graph.get(way[-1], {}):
            if folder == start:
                return [*way, start]
            if folder not in seen:
                seen.add(folder)
                ways.append([*way, folder])
    return []


def cycles_in(graph: Graph) -> list[list[Path]]:
    """A shortest cycle through each folder that is on one."""
    cycles: dict[frozenset[Path], list[Path]] = {}
    for folder in sorted(graph):
        if cycle := shortest_cycle(graph, folder):
            cycles.setdefault(frozenset(cycle), cycle)
    return list(cycles.values())


def main() -> int:
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent.parent
    graph = read_graph(root.resolve())
    if not graph:
        print(f"{root} has no sources in {', '.join(LIBRARIES)}", file=sys.stderr)
        return 2
    cycles = cycles_in(graph)
    for cycle in cycles:
        print("include cycle:", " -> ".join(map(str, cycle)), file=sys.stderr)
        for user, used in pairwise(cycle):
            print(" ", graph[user][used], file=sys.stderr)
    return 1 if cycles else 0


if __name__ == "__main__":
    sys.exit(main())
