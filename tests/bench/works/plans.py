"""Queries that take quadratic time if they are evaluated as they are written."""

import random
import re
from collections.abc import Callable
from dataclasses import dataclass
from statistics import mean

from .. import clients
from ..error import require
from ..stage import Stage, say

FEW, MANY = 20_000, 200_000


@dataclass(frozen=True)
class Records:
    """`<a n= ref=><p>` for each price, and after every tenth of those a `<b n= id=>`."""

    prices: list[int]
    refs: list[int]

    @classmethod
    def of(cls, count: int) -> "Records":
        chance = random.Random(1)
        return cls(
            *([chance.randrange(limit) for _ in range(count)] for limit in (count // 2, count))
        )

    @property
    def numbers(self) -> range:
        return range(len(self.prices))

    @property
    def ids(self) -> range:
        return self.numbers[::10]

    def where_price(self, holds: Callable[[int], bool]) -> list[int]:
        return [number for number, price in enumerate(self.prices) if holds(price)]

    def xml(self) -> str:
        records = (
            f'<a n="{number}" ref="k{self.refs[number]}"><p>{self.prices[number]}</p></a>'
            + (f'<b n="{number}" id="k{number}"/>' if number in self.ids else "")
            for number in self.numbers
        )
        return f"<r>{''.join(records)}</r>"

    def answers(self) -> dict[str, list[int]]:
        """The `n` of each element that a query selects."""
        average, greatest = mean(self.prices), max(self.prices)
        first_with = {self.prices[number]: number for number in reversed(self.numbers)}
        return {
            "//a[@ref=//b/@id]": [n for n in self.numbers if self.refs[n] in self.ids],
            "//a[p > sum(//p) div count(//p)]": self.where_price(lambda price: price > average),
            "//a[not(p < ../a/p)]": self.where_price(lambda price: price == greatest),
            "//a[position() > count(//a) - 5]": list(self.numbers[-5:]),
            "//a/following-sibling::a[position() < 3]": list(self.numbers[1:]),
            "//a/following::b": list(self.ids),
            "//a[not(p = preceding-sibling::a/p)]": sorted(first_with.values()),
        }


def measure(stage: Stage) -> None:
    server = stage.start("structcache")
    answers = {}
    for count in (FEW, MANY):
        records = Records.of(count)
        (stage.run.site / f"records-{count}.xml").write_text(records.xml())
        answers[count] = records.answers()

    def cpu_ms(count: int, xpath: str, copy: int) -> float:
        # Each has a copy of its own, and so pays for the indexes that it needs.
        target = f"/records-{count}.xml?copy={copy}"
        clients.expect(server.port, target, "count(/*)", "1\n")
        server.wait_until_idle()
        with stage.only_hits(server), server.spending() as spent:
            answer = clients.query(server.port, target, xpath)
        numbers = list(map(int, re.findall(rb'<[ab] n="(\d+)"', answer)))
        require(numbers == answers[count][xpath], f"{xpath} gives {answer[:200]!r}")
        return spent.cpu_seconds * 1e3

    for copy, xpath in enumerate([*answers[FEW]] * stage.run.few_rounds):
        few, many = cpu_ms(FEW, xpath, copy), cpu_ms(MANY, xpath, copy)
        stage.result.add(f"`{xpath}`", few_ms=few, many_ms=many, ratio=many / few)
        say(f"  {xpath}: {many / few:.1f} ×")
