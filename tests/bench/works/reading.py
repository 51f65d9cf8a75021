"""What it costs to read a document, and to hold all of it."""

from xml.etree import ElementTree

from .. import clients, site
from ..error import require
from ..samples import Sample, samples
from ..server import Server
from ..stage import Stage, say

# The first copies also pay for the threads and the room that reading needs.
WARMING_COPIES, MEASURED_COPIES = 2, 4


def _expat_seconds(stage: Stage, sample: Sample) -> float:
    return float(stage.run.output_of("expat_pass", sample.file))


def first_query(stage: Stage) -> None:
    server = stage.start("structcache")
    stage.prime(server, site.FEED_QUERY, site.FEED_ANSWER)
    for sample in samples():
        path, answer = stage.publish(sample.file), sample.answer()
        for number in range(stage.run.rounds):
            expat = _expat_seconds(stage, sample)
            with server.spending() as spent:
                clients.expect(server.port, f"{path}?copy={number}", sample.xpath, answer)
            stage.result.add(
                sample.row,
                cpu_ms=spent.cpu_seconds * 1e3,
                expat_ms=expat * 1e3,
                ratio=spent.cpu_seconds / expat,
            )
        say(f"  {sample.row}")


def _reading_everything(sample: Sample) -> tuple[str, str]:
    """A query that reads every text and every attribute, and its answer."""
    root = ElementTree.parse(sample.file).getroot()
    characters = sum(map(len, root.itertext()))
    values = sum(bool(value) for element in root.iter() for value in element.attrib.values())
    xpath = "concat(string-length(/), ' ', count(//@*[string-length() > 0]))"
    return xpath, f"{characters} {values}\n"


def _measure_memory(stage: Stage, server: Server, sample: Sample) -> None:
    path = stage.publish(sample.file)
    xpath, answer = _reading_everything(sample)
    copies = [f"{path}?copy={number}" for number in range(WARMING_COPIES + MEASURED_COPIES)]

    def memory_after(targets: list[str]) -> tuple[int, int]:
        for target in targets:
            clients.expect(server.port, target, "count(/*)", "1\n")
            clients.expect(server.port, target, xpath, answer)
        server.wait_until_idle()
        return server.resident_bytes(), server.statistic("cache_bytes")

    before = memory_after(copies[:WARMING_COPIES])
    after = memory_after(copies[WARMING_COPIES:])
    require(server.statistic("evictions") == 0, f"the copies of {sample.row} do not fit")
    # Each body is in memory, so that its size may be taken off.
    for target in copies:
        with stage.only_hits(server):
            require(len(clients.get(server.port, target)) == sample.size, f"{target} is cut")
    resident, charged = (
        (end - start) / MEASURED_COPIES / sample.size - 1
        for start, end in zip(before, after, strict=True)
    )
    # Memory that was freed and is used again makes the resident figure too low.
    stage.result.add(
        sample.row,
        resident_ratio=resident,
        charged_ratio=charged,
        greater_ratio=max(resident, charged),
    )


def memory(stage: Stage) -> None:
    for sample in samples():
        # A new process, as a used one would fill memory that it had freed.
        with stage.running("structcache", settings=["cache.size=2GiB"]) as server:
            _measure_memory(stage, server, sample)
        say(f"  {sample.row}")
