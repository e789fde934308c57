"""The independent check: it drives trains forwards under given positions and reports each broken demand.

It shares only data types with the calculator, so that a mistake in one is unlikely to be in the other.
"""

from laplan.crosscheck.findings import Finding, Kind
from laplan.crosscheck.verdict import check

__all__ = ["Finding", "Kind", "check"]
