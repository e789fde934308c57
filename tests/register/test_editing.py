import pytest

from laplan.plans.network.current import railway_of
from laplan.plans.record import ledger
from laplan.register import drafts, editing
from laplan.register.models import Draft
from stations import revisions
from stations.models import Revision
from stations.problems import Report
from tests.database import case_dataset
from tests.plans.support import refused
from tests.register.support import approve, dataset_of, draft_of, edit, for_training, renamed


def test_rows_are_changed_added_and_deleted_in_one_draft(people, straight):
    draft = edit(people.planner, straight, "gradients", 1, permille="−2,5")
    assert edit(people.admin, draft, "lines", None, line="99", name="Ny") == draft
    edit(people.admin, draft, "ends", 1, delete=True)
    dataset, old = dataset_of(draft), case_dataset("straight")
    assert (str(dataset.gradients[0].permille), dataset.lines[-1].name) == ("-2.5", "Ny")
    assert dataset.ends == old.ends[1:]
    assert revisions.load(straight) == old
    assert Revision.objects.count() == 2
    assert set(draft.makers.all()) == {people.planner, people.admin}


def test_a_row_that_does_not_pass_stores_nothing(people, straight):
    with refused("network_refused") as caught:
        edit(people.admin, straight, "relay_groups", 2, kind="XYZ", code_50="25")
    assert {(each.row, each.column) for each in caught.value.problems} == {(2, "kind"), (2, "code_50")}
    with refused("invalid_request"):
        edit(people.admin, straight, "lines", None, colour="red")
    with refused("wrong_role"):
        edit(people.technician, straight, "lines", 1, name="Ny")
    assert (Draft.objects.count(), Revision.objects.count()) == (0, 1)


def test_changes_that_pass_only_together_are_held_until_they_do(people, straight):
    route = {"route": "New", "from_signal": "N.0", "to_signal": "N.1"}
    with refused("network_refused"):
        edit(people.admin, straight, "routes", None, **route)
    draft = edit(people.admin, straight, "routes", None, hold=True, **route)
    assert dataset_of(draft) == case_dataset("straight")
    with refused("unfinished"):
        approve(people.validator, draft)

    step = {"seq": "1", "interval": "U80", "from_km": "8,0", "to_km": "8,2", "speed": "120"}
    draft = edit(people.planner, draft, "route_intervals", None, route="New", **step)
    assert (draft.unfinished, draft.errors) == ({}, [])
    assert revisions.load(approve(people.validator, draft)).routes[-1].route == "New"


def test_unfinished_changes_can_be_dropped(people, straight):
    draft = edit(people.admin, straight, "intervals", 1, delete=True, hold=True)
    assert draft.errors
    editing.drop_unfinished(actor=people.admin, draft=draft)
    assert revisions.load(for_training(people.admin, draft)) == case_dataset("straight")


def test_a_row_that_has_moved_is_not_overwritten(people, straight):
    draft = draft_of(people.admin, renamed())
    seen = ledger.digest_of(editing.rows_of(renamed(), "ends", {})[0])
    edit(people.planner, draft, "ends", 1, delete=True)
    with refused("old_digest"):
        editing.edit_row(actor=people.admin, source=draft, table="ends", row=1, cells=None, seen=seen)
    for_training(people.admin, draft)
    with refused("not_current"):
        edit(people.admin, straight, "lines", 1, name="Ny")


@pytest.mark.usefixtures("straight")
def test_an_edit_keeps_what_was_not_read_but_not_the_source_of_an_edited_table(people):
    report = Report()
    report.warn("file_ignored", value="faldtal.csv")
    draft = drafts.new_draft(
        actor=people.admin, dataset=renamed(), warnings=report.warnings, braking_source="Made up"
    )
    draft = edit(people.admin, draft, "lines", 1, name="Ny")
    assert (draft.warnings[0]["value"], draft.revision.braking_source) == ("faldtal.csv", "Made up")
    last = len(renamed().braking)
    metres = str(renamed().braking[-1].metres + 1)
    assert edit(people.admin, draft, "braking", last, metres=metres).revision.braking_source == ""


def test_whoever_read_the_draft_before_an_edit_neither_overwrites_it_nor_loads_a_mixture(people, straight):
    stale = draft_of(people.admin, renamed())
    for name in "ABCDE":  # More than a process keeps.
        edit(people.planner, stale, "lines", 1, name=name)
    saving = drafts.changing(stale, actor=people.admin, dataset=renamed(), changes={}, warnings=())
    with refused("edited_meanwhile"), saving:
        pass
    assert railway_of(stale.revision).dataset.lines[0].name == "E"
    assert stale.revision.uid == drafts.still_open(stale).revision.uid


def test_a_network_has_the_digest_that_the_released_version_gave_it():
    released = "d418b696161222c566e414d28508e3c18dadf0d8ac8cdfca1b7a2d3761a48225"
    assert drafts.data_digest(case_dataset("junction")) == released
