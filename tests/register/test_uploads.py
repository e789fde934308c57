from datetime import timedelta

import pytest
from django.utils import timezone, translation

from laplan.register import problems, tasks, uploads
from laplan.register.models import Draft, Upload
from stations import export, limits
from stations.models import Revision
from tests.database import case_dataset
from tests.plans.support import refused
from tests.register.support import dataset_of, files_of


@pytest.fixture
def waiting(people):
    """An upload whose task never reached a worker."""
    return uploads.start_upload(actor=people.admin, files=files_of("bilag1"))


@pytest.fixture
def catch_up(inline_tasks, django_capture_on_commit_callbacks):
    def catch_up():
        with django_capture_on_commit_callbacks(execute=True):
            tasks.catch_up()

    return catch_up


def imported(people, files):
    upload = uploads.start_upload(actor=people.admin, files=files)
    tasks.import_upload(upload.pk)
    return Upload.objects.get(pk=upload.pk)


def silent_for(time, **state):
    Upload.objects.update(touched_at=timezone.now() - time - timedelta(seconds=1), **state)


def test_csv_files_a_zip_and_a_workbook_give_the_same_draft(people):
    dataset = case_dataset("bilag1")
    for files in (
        files_of("bilag1"),
        [("net.zip", export.csv_zip(dataset, danish=True))],
        [("net.xlsx", export.workbook(dataset))],
    ):
        upload = imported(people, files)
        assert (upload.state, upload.percent, bytes(upload.content)) == ("done", 100, b"")
        assert dataset_of(upload.draft) == dataset
        assert list(upload.draft.makers.all()) == [people.admin]
    assert not Revision.objects.exclude(number=None).exists()


def test_all_errors_come_at_once_in_the_readers_language(people):
    upload = imported(people, files_of(intervals=("HKT", "ATC"), relay_groups=("HBL", "XYZ")))
    assert (upload.state, Revision.objects.count()) == ("failed", 0)
    english = problems.restored(upload.errors)
    assert [(each.table, each.row, each.column, each.value) for each in english] == [
        ("relay_groups", 2, "kind", "XYZ"),
        ("intervals", 2, "system", "ATC"),
    ]
    with translation.override("da"):
        danish = problems.restored(upload.errors)[1]
    assert danish.mend != english[1].mend and "TOGSTOP" in danish.mend


def test_a_file_of_the_wrong_kind_is_named(people):
    [error] = imported(people, [("C:\\planer\\plan.pdf", b"%PDF-1.7")]).errors
    assert (error["code"], error["value"]) == ("wrong_type", "plan.pdf")


def test_what_is_refused_before_it_is_stored(people):
    with refused("wrong_role"):
        uploads.start_upload(actor=people.validator, files=files_of())
    with refused("too_large"):
        uploads.start_upload(actor=people.admin, files=[("a.zip", bytes(limits.FILE_BYTES + 1))])
    for files in ([], [("a/lines.csv", b""), ("b/lines.csv", b"")]):
        with refused("invalid_request"):
            uploads.start_upload(actor=people.admin, files=files)
    assert not Upload.objects.exists()


def test_a_lost_task_is_caught_up_on_and_done_once(waiting, catch_up, settings):
    assert tasks.catch_up.name in settings.CELERY_BEAT_SCHEDULE
    catch_up()
    tasks.import_upload(waiting.pk)
    assert uploads.upload_status(waiting.pk).draft == Draft.objects.get()


def test_a_dead_workers_import_is_taken_over_but_a_live_ones_is_not(waiting, catch_up):
    Upload.objects.update(state="reading", attempt=1)
    catch_up()
    assert not Draft.objects.exists()
    silent_for(uploads.SILENCE)
    catch_up()
    assert uploads.upload_status(waiting.pk).state == "done"


def test_a_file_that_stops_every_worker_is_given_up(waiting, catch_up):
    silent_for(uploads.SILENCE, state="reading", attempt=uploads.ATTEMPTS)
    catch_up()
    assert "interrupted" in uploads.upload_status(waiting.pk).failure


def test_with_no_worker_at_all_the_import_ends_clearly(waiting):
    assert uploads.upload_status(waiting.pk).is_running
    silent_for(uploads.PATIENCE)
    assert "No worker" in uploads.upload_status(waiting.pk).failure
    tasks.import_upload(waiting.pk)
    assert not Draft.objects.exists()


def test_a_worker_that_was_overtaken_stores_nothing(waiting):
    Upload.objects.update(state="reading", attempt=2)
    uploads._import(waiting, Upload.objects.filter(attempt=1))
    assert not Revision.objects.exists()
