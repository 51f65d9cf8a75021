"""What was measured, and its file."""

import json
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path

FILE = Path(__file__).parent / "results.json"

# From a metric to its value in each round. report.py lists the metrics.
Figures = dict[str, list[float]]


@dataclass
class Result:
    """One work, measured in one run."""

    machine: str
    seconds: float
    versions: dict[str, str] = field(default_factory=dict)
    rows: dict[str, Figures] = field(default_factory=dict)

    def add(self, row: str, **metrics: float) -> None:
        for metric, value in metrics.items():
            self.rows.setdefault(row, {}).setdefault(metric, []).append(round(value, 3))


Results = dict[str, Result]


def load() -> Results:
    saved = json.loads(FILE.read_text()) if FILE.exists() else {}
    return {work: Result(**result) for work, result in saved.items()}


def save(results: Results) -> None:
    text = json.dumps({work: asdict(result) for work, result in results.items()}, indent=2)
    lists_on_one_line = re.sub(
        r"\[\s+([^][]*?)\s+\]", lambda m: f"[{' '.join(m[1].split())}]", text
    )
    FILE.write_text(lists_on_one_line + "\n")
