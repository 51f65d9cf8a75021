"""Everyday queries beside pugixml's XPath. xpath_speed times and compares them."""

import re

from ..error import require
from ..stage import Stage

QUERIES = 23

# The query, its result, the two times and their ratio.
_ROW = re.compile(r"^(\S.*?) +\S+ +([\d.]+) +([\d.]+) +[\d.]+$", re.MULTILINE)


def beside_pugixml(stage: Stage) -> None:
    for _ in range(stage.run.few_rounds):
        rows = _ROW.findall(stage.run.output_of("xpath_speed"))
        require(len(rows) == QUERIES, f"xpath_speed gave {len(rows)} rows")
        for xpath, *times in rows:
            ours, theirs = map(float, times)
            stage.result.add(f"`{xpath}`", our_us=ours, pugixml_us=theirs, ratio=ours / theirs)
