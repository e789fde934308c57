"""Short ways to say common things in tests of the register. The defaults fit the `straight` network."""

from dataclasses import replace
from decimal import Decimal
from functools import cache

from laplan.demo.people import PASSWORD
from laplan.plans.network.current import railway_of
from laplan.plans.record import ledger
from laplan.register import drafts, editing, publishing
from laplan.register.models import Draft
from laplan.register.review import Review
from stations import revisions
from stations.reading import read_network
from stations.tables import TABLES
from tests.database import CASES, case_dataset

MARKUP = "<img src=x onerror=alert(1)>"


def files_of(case="straight", **swaps):
    """A case's CSV files. `intervals=(old, new)` changes a text in one of them."""
    files = {path.stem: path.read_text() for path in (CASES / case / "network").iterdir()}
    for name, (old, new) in swaps.items():
        assert old in files[name]
        files[name] = files[name].replace(old, new, 1)
    return [(f"{name}.csv", text.encode()) for name, text in sorted(files.items())]


def straight_with(table, where, **changes):
    dataset = case_dataset("straight")
    rows = tuple(replace(row, **changes) if where(row) else row for row in getattr(dataset, table))
    return replace(dataset, **{table: rows})


def renamed():
    return straight_with("relay_houses", lambda row: True, name="Ny hytte")


def steeper():
    """Track 1 falls 25 ‰ before km 12.400, so a type B there needs a longer approach."""
    return straight_with(
        "gradients", lambda row: (row.track, row.from_m) == ("1", 8000), permille=Decimal(-25)
    )


def without_group(name):
    """The same railway, in which the group has another id."""
    dataset = straight_with("relay_groups", lambda row: row.relay_group == name, relay_group="new")
    fed = straight_with("intervals", lambda row: row.relay_group == name, relay_group="new").intervals
    return replace(dataset, intervals=fed)


@cache
def with_layout():
    """Its routes are derived. Row 3 of its signals is U1.1, at km 4.700 on track 1 of line 40."""
    return read_network(CASES / "layout" / "layout")


def draft_of(actor, dataset):
    return drafts.new_draft(actor=actor, dataset=dataset)


def digest_of(draft):
    return Review(drafts.still_open(draft)).digest


def approve(actor, draft, **more):
    asked = {"digest": digest_of(draft), "password": PASSWORD, "braking_source": "Made up", **more}
    return publishing.approve(actor=actor, draft=draft, **asked)


def for_training(actor, draft, **more):
    return publishing.publish_for_training(actor=actor, draft=draft, digest=digest_of(draft), **more)


def edit(actor, source, table, row, hold=False, delete=False, **changes):
    """Change some cells of a row as it now stands, or add a row if `row` is None."""
    draft = Draft.objects.get(pk=source.pk) if isinstance(source, Draft) else None
    dataset = railway_of(draft.revision if draft else source).dataset
    cells = editing.rows_of(dataset, table, draft.unfinished if draft else {})[row - 1] if row else []
    return editing.edit_row(
        actor=actor,
        source=source,
        table=table,
        row=row,
        cells=None if delete else dict(zip(TABLES[table].by_name, cells, strict=False)) | changes,
        seen=ledger.digest_of(cells),
        hold=hold,
    )


def dataset_of(draft):
    return revisions.load(Draft.objects.get(pk=draft.pk).revision)


def with_roles(user, *roles):
    user.roles = [*user.roles, *roles]
    user.save()
    return user
