"""A few rows out of a long past."""

from typing import Any

from django.db.models import Q, QuerySet


def among(*cases: QuerySet[Any]) -> Q:
    """Each case is read from its own index. For an OR of them, the database would read the whole table."""
    first, *others = (case.order_by().values("pk") for case in cases)
    return Q(pk__in=first.union(*others, all=True))
