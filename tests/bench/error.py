"""The one way in which the benchmark gives up."""


class BenchError(Exception):
    """Something that would make a figure wrong. The message names the cause."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise BenchError(otherwise)
