import re


def natural(name: str) -> list[str | int]:
    """A sort key under which field 2 comes before field 10."""
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"([0-9]+)", name))]
