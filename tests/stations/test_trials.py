"""An edit that is checked among the rows nearby, and stored in place, against one that reads all anew."""

import random
from dataclasses import replace

import pytest

from stations import revisions
from stations.changes import changed
from stations.copying import copy_as_draft
from stations.editing import apply_edits, table_cells
from stations.messages import structure
from stations.nearby import nearby
from stations.rewriting import rewrite_draft
from stations.tables import TABLES
from stations.trials import check_stored, try_edits
from tests.database import case_dataset
from tests.register.support import with_layout
from tests.stations.networks import places


def random_edits(dataset, chance):
    """One or two rows: deleted, added as a near copy, or with a cell that is another's or nearly so."""
    edits = {}
    for _ in range(chance.choice((1, 1, 2))):
        name = chance.choice([name for name in TABLES if getattr(dataset, name)] + ["route_intervals"])
        rows = table_cells(dataset, name)
        number = chance.randint(1, len(rows))
        cells, index = rows[number - 1], chance.randrange(len(rows[0]))
        text = chance.choice((cells, chance.choice(rows)))[index]
        forms = (text, text, text, text.swapcase(), f"0{text}", f"{text[:1]} {text[1:]}", "", "90", "900")
        cells[index] = chance.choice(forms)
        kind = chance.choice(("change", "change", "change", "add", "delete"))
        number = len(rows) + 1 if kind == "add" else number
        edits.setdefault(name, {})[number] = [] if kind == "delete" else cells
    return edits


def read_anew(dataset, edits):
    tables = {name: dict(enumerate(table_cells(dataset, name), 1)) | rows for name, rows in edits.items()}
    return apply_edits(dataset, {name: list(rows.values()) for name, rows in tables.items()})


def between_rows(errors):
    """A route that starts elsewhere than the last one ended may get a better name from the whole network."""
    whole = {*structure.LAYOUT, *structure.AGAINST_THE_LAYOUT, *structure.SLIPS}
    return places(
        each
        for each in errors
        if each.code not in whole
        and each.details.get("target") != "signals"
        and not (each.code == "gap" and each.details["route"] != each.details["before"])
    )


def compare_nearby_with_whole(dataset, rounds, seed=11):
    chance, refusals = random.Random(seed), 0
    for _ in range(rounds):
        edits = random_edits(dataset, chance)
        reading, trial = read_anew(dataset, edits), try_edits(dataset, edits, whole=False)
        assert between_rows(trial.errors) == between_rows(reading.errors), edits
        if reading.dataset:
            assert (changed(dataset, trial.changes), trial.errors) == (reading.dataset, ()), edits
        elif not trial.errors:
            assert check_stored(changed(dataset, trial.changes)).errors, edits
        refusals += bool(trial.errors)
    assert rounds / 5 < refusals < rounds * 4 / 5


def test_the_rows_nearby_show_what_the_whole_network_does(clean):
    compare_nearby_with_whole(replace(clean, braking=()), 200)
    compare_nearby_with_whole(with_layout(), 60)


def test_few_rows_are_near_an_interval():
    dataset = case_dataset("junction")
    values = {"interval": dataset.intervals[20].interval}
    assert 0 < len(nearby(dataset, [("intervals", values, values)])["route_intervals"]) < 60


def rewritten(revision, dataset, edits):
    trial = try_edits(dataset, edits, whole=False)
    if trial.errors:
        return dataset
    new = rewrite_draft(revision=revision, dataset=dataset, changes=trial.changes, changed_by=None)
    expected = changed(dataset, trial.changes)
    assert repr(revisions.load(new)) == repr(expected), edits
    assert new.uid != revision.uid
    return expected


def test_a_draft_that_is_changed_in_place_holds_the_edited_network(db, clean):
    revision, dataset, chance = revisions.store_draft(dataset=clean), clean, random.Random(11)
    for _ in range(60):
        dataset = rewritten(revision, dataset, random_edits(dataset, chance))
    assert dataset != clean


def test_rows_that_exchange_their_ids_leave_their_users_with_the_id(db, clean):
    first, second, *_rest = table_cells(clean, "relay_groups")
    station = table_cells(clean, "stations")[0]
    edits = {
        "relay_groups": {1: second, 2: first},
        "stations": {1: [station[0].swapcase(), "Nyby", *station[2:]]},
    }
    dataset = rewritten(revisions.store_draft(dataset=clean), clean, edits)
    assert (dataset.relay_groups[1], dataset.intervals) == (clean.relay_groups[0], clean.intervals)
    assert dataset.relay_houses[0].station == station[0].swapcase()


def test_a_published_revision_is_not_rewritten(bilag1, clean):
    with pytest.raises(revisions.RevisionRefused):
        rewrite_draft(revision=bilag1, dataset=clean, changes={"ends": {1: None}}, changed_by=None)


def test_the_last_row_of_a_needed_table_stays(clean):
    one = replace(clean, lines=clean.lines[:1])
    assert places(try_edits(one, {"lines": {1: []}}, whole=False).errors) == [
        ("empty_table", "lines", None, "")
    ]


def test_a_copy_has_rows_of_its_own(db):
    first = revisions.store_draft(dataset=with_layout())
    copy = copy_as_draft(revision=first, created_by=None, note="", braking_source="", based_on=None)
    revisions.discard_draft(first)
    assert (repr(revisions.load(copy)), copy.has_braking) == (repr(with_layout()), True)
