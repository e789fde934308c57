"""La and "Rettelse til La" (SIN-G instruks 16). The rows are Danish in every language."""

from laplan.operations.la_list.days import deadline_for

__all__ = ["deadline_for"]
