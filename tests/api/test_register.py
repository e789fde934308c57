"""Importing, reviewing and publishing a network."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.database import CASES
from tests.plans.support import added, secure
from tests.stations.convert.support import FILES


@pytest.fixture
def imported(api, inline_tasks, django_capture_on_commit_callbacks):
    def start(files, **more):
        parts = [SimpleUploadedFile(name, content) for name, content in files.items()]
        with django_capture_on_commit_callbacks(execute=True):
            started = api.admin.upload("imports/", 202, files=parts, note="Ny", **more)
        return api.admin.get(f"imports/{started['id']}/")

    return start


def files_of(case):
    return {path.name: path.read_bytes() for path in (CASES / case / "network").iterdir()}


def test_an_import_is_reviewed_and_approved_by_a_second_person(api, crew, straight, imported):
    condition = added(secure(crew))
    files = files_of("straight")
    files["lines.csv"] += b"99,Ny bane\n"
    path = f"drafts/{imported(files)['draft']}/"
    review = api.validator.get(path)
    assert api.validator.get("drafts/") == [review["draft"]]
    assert review["difference"]["lines"]["added"] == [["99", "Ny bane"]]
    assert [(each["id"], each["outcome"]) for each in review["conditions"]] == [(condition.pk, "protected")]

    signature = {"digest": review["digest"], "password": "demo", "braking_source": "Øvelsestabel"}
    assert api.validator.post(f"{path}approve/", 409, **signature)["code"] == "training_la"
    revision = api.validator.post(f"{path}approve/", **signature, despite_training=True)
    assert (revision["number"], revision["operational"]) == (2, True)
    assert api.technician.rows("revisions/", operational="true") == [revision]
    assert api.validator.get(path, 409)["code"] == "draft_closed"


def test_a_bad_import_names_its_problems(imported):
    outcome = imported(files_of("bilag1") | {"lines.csv": b"line,name\n7,Anden\n"})
    assert (outcome["state"], outcome["draft"]) == ("failed", None)
    assert ("stations", 2, "line") in [
        (each["table"], each["row"], each["column"]) for each in outcome["problems"]
    ]


def test_an_export_imports_as_the_same_and_a_copy_is_published(api, bilag1, imported):
    packed = api.technician.get("revisions/1/export/", form="csv-da").content
    path = f"drafts/{imported({'network.zip': packed})['draft']}/"
    assert api.admin.get(path)["difference"] == {}
    api.admin.post(f"{path}discard/", 204)
    api.admin.get(path, 404)

    path = f"drafts/{api.admin.post('drafts/', 201, revision=1)['id']}/"
    assert api.admin.post(f"{path}publish/", digest=api.admin.get(path)["digest"])["number"] == 2


def test_railml_becomes_a_training_draft_or_a_workbook(api, imported):
    files = {"loop.railml": (FILES / "loop2.railml").read_bytes()}
    plain, training = imported(files), imported(files, training="true")
    assert [problem["code"] for problem in plain["problems"]] == ["needs_completing"]
    assert api.admin.get(f"imports/{plain['id']}/workbook/").content.startswith(b"PK")
    assert training["draft"] and "not_read" in [warning["code"] for warning in training["warnings"]]
    api.admin.get(f"imports/{training['id']}/workbook/", 404)
