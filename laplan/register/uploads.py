"""From uploaded files to a draft, in the background. An import always ends: done, or failed with a reason."""

import io
import logging
import tempfile
import zipfile
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path, PurePosixPath
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from laplan.accounts.models import User
from laplan.background import enqueue
from laplan.errors import Invalid
from laplan.plans.inputs import clean_text
from laplan.plans.workflow import require_role
from laplan.register import problems
from laplan.register.drafts import new_draft
from laplan.register.exports import Download
from laplan.register.models import Upload, UploadState
from laplan.register.roles import DRAFTERS
from stations import limits
from stations.convert.braking import BRAKING_SOURCE
from stations.editing import apply_edits
from stations.formats.files import TEXT_SUFFIXES, outside_format
from stations.problems import Report, quote
from stations.reading import Reading, inspect_network

logger = logging.getLogger(__name__)

SILENCE = timedelta(minutes=5)
"""A worker that has given no sign of life for this long is taken to be dead."""
PATIENCE = 2 * SILENCE
"""After this long, nobody is coming to try again."""
ATTEMPTS = 2
STORED_AS = "upload"

NO_WORKER = gettext_noop(
    "No worker took the import on. Ask whoever runs Laplan to check the worker and the broker, "
    "then upload the file again."
)
INTERRUPTED = gettext_noop(
    "The import was interrupted before it could finish. The worker may have stopped or run out of memory. "
    "Upload the file again."
)
CRASHED = gettext_noop("Laplan failed while reading the file. The cause is in the worker's log.")

UPLOADS = Upload.objects.defer("content")


def start_upload(
    *,
    actor: User,
    files: Sequence[tuple[str, bytes]],
    note: str = "",
    braking_source: str = "",
    training: bool = False,
) -> Upload:
    """`files` are names and contents: one zip, workbook, railML or RailJSON file, or the files of a folder.

    `training` makes up what railML and RailJSON lack. It is kept as the made-up braking table's source.
    """
    from laplan.register.tasks import import_upload

    require_role(actor, *DRAFTERS)
    if not files:
        raise Invalid("invalid_request", _("Choose a workbook, a zip or the CSV files."), field="files")
    if sum(len(content) for _name, content in files) > limits.FILE_BYTES:
        message = _("At most %(size)s MB can be uploaded.") % {"size": limits.FILE_BYTES // limits.MEGABYTE}
        raise Invalid("too_large", message, field="files")
    names, now = [_plain_name(name) for name, _content in files], timezone.now()
    if twice := sorted({name for name in names if names.count(name) > 1}):
        message = _("Two files are both called %(name)s. Choose one of them.") % {"name": twice[0]}
        raise Invalid("invalid_request", message, field="files")
    is_whole = len(files) == 1 and PurePosixPath(names[0]).suffix.lower() not in TEXT_SUFFIXES
    if training and not (is_whole and outside_format(files[0][1])):
        message = _("Data can be made up only for one railML or RailJSON file.")
        raise Invalid("invalid_request", message, field="training")
    upload = Upload.objects.create(
        name=names[0] if len(files) == 1 else f"{min(names)} (+{len(names) - 1})",
        content=files[0][1] if is_whole else _zipped(names, [content for _name, content in files]),
        note=clean_text(note, "note"),
        braking_source=BRAKING_SOURCE if training else clean_text(braking_source, "braking_source"),
        created_by=actor,
        created_at=now,
        touched_at=now,
    )
    enqueue(import_upload, upload.pk)
    return upload


def _plain_name(name: str) -> str:
    return quote(PurePosixPath(name.replace("\\", "/")).name, 255) or "?"


def _zipped(names: list[str], contents: list[bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in zip(names, contents, strict=True):
            archive.writestr(name, content)
    return packed.getvalue()


def upload_status(pk: int) -> Upload:
    """Whoever watches an import also ends it if it is lost, since the schedule may be down too."""
    upload = UPLOADS.get(pk=pk)
    if upload.is_running and upload.touched_at < timezone.now() - PATIENCE:
        lost = Upload.objects.filter(pk=pk, state=upload.state, touched_at=upload.touched_at)
        _end(lost, UploadState.FAILED, reason=INTERRUPTED if upload.attempt else NO_WORKER)
        return UPLOADS.get(pk=pk)
    return upload


def unattended() -> QuerySet[Upload]:
    silent = Q(state=UploadState.READING, touched_at__lt=timezone.now() - SILENCE)
    return UPLOADS.filter(Q(state=UploadState.WAITING) | silent)


def process(pk: int) -> None:
    """Take the upload on, unless another worker has it. One that was given up on stores nothing."""
    upload = unattended().filter(pk=pk).first()
    if upload is None:
        return
    as_found = unattended().filter(pk=pk, attempt=upload.attempt)
    if upload.attempt >= ATTEMPTS:
        _end(as_found, UploadState.FAILED, reason=INTERRUPTED)
        return
    attempt = upload.attempt + 1
    if not as_found.update(state=UploadState.READING, attempt=attempt, percent=0, touched_at=timezone.now()):
        return
    mine = Upload.objects.filter(pk=pk, attempt=attempt, state=UploadState.READING)
    try:
        _import(upload, mine)
    except Exception:
        logger.exception("Upload %s could not be imported.", pk)
        _end(mine, UploadState.FAILED, reason=CRASHED)


def _import(upload: Upload, mine: QuerySet[Upload]) -> None:
    def report(done: int, total: int) -> None:
        mine.update(percent=100 * done // max(total, done, 1), touched_at=timezone.now())

    content, workbook = bytes(upload.content), b""
    if outside_format(content):
        reading, workbook = _convert(content, upload.name, training=upload.braking_source == BRAKING_SOURCE)
    else:
        with tempfile.TemporaryDirectory(prefix="laplan-upload-") as folder:
            path = Path(folder) / STORED_AS
            path.write_bytes(content)
            reading = inspect_network(path, report)
    errors, warnings = problems.stored(reading.errors), problems.stored(reading.warnings)
    if reading.dataset is None:
        for error in errors:
            if not error["table"] and error["value"] == STORED_AS:
                error["value"] = upload.name
        _end(mine, UploadState.FAILED, errors=errors, warnings=warnings, content=workbook)
        return
    with transaction.atomic():
        draft = new_draft(
            actor=upload.created_by,
            dataset=reading.dataset,
            warnings=reading.warnings,
            note=upload.note or upload.name,
            braking_source=upload.braking_source,
        )
        if not _end(mine, UploadState.DONE, draft=draft, warnings=warnings):
            transaction.set_rollback(True)


def _convert(content: bytes, name: str, *, training: bool) -> tuple[Reading, bytes]:
    """The network if it is whole. Otherwise its errors, and a workbook to complete if there are tables."""
    from stations import export  # lxml and openpyxl are slow to import.
    from stations.convert.conversion import convert

    conversion = convert(content, name, training=training)
    dataset, errors, notes = conversion.dataset, conversion.errors, conversion.notes
    if dataset is None:
        return Reading(None, errors, notes), b""
    if training and not errors:
        checked = apply_edits(dataset, {})
        return replace(checked, warnings=notes + checked.warnings), b""
    report = Report()
    if not training:
        report.error("needs_completing")
    return Reading(None, report.errors + errors, notes), export.workbook(dataset)


def has_workbook(upload: Upload) -> bool:
    return _with_workbook(upload).exists()


def converted_workbook(upload: Upload) -> Download | None:
    """The tables of a railML or RailJSON file that could not become a draft as they were."""
    from stations.export import WORKBOOK_TYPE

    content = _with_workbook(upload).values_list("content", flat=True).first()
    if content is None:
        return None
    return Download(bytes(content), f"{PurePosixPath(upload.name).stem}.xlsx", WORKBOOK_TYPE)


def _with_workbook(upload: Upload) -> QuerySet[Upload]:
    return Upload.objects.filter(pk=upload.pk, state=UploadState.FAILED).exclude(content=b"")


def _end(upload: QuerySet[Upload], state: UploadState, content: bytes = b"", **outcome: Any) -> bool:
    return bool(upload.update(state=state, content=content, touched_at=timezone.now(), **outcome))
