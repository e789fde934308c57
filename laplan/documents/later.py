"""PDFs that this installation sealed after the backup that it was restored from. Each carries its plan."""

import hashlib
import json
import re
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from laplan.accounts.models import Role, User
from laplan.documents.models import Document
from laplan.documents.verification import verify_pdf
from laplan.errors import Invalid
from laplan.plans.models import Edition, Event
from laplan.plans.record.lost import LaterLa, LaterPdf
from laplan.plans.services.restores import take_in_later_pdf
from laplan.plans.workflow import require_role

COPY_NAME = re.compile(r"laplan-(\d{4}-\d{4,7})-udgave-(\d{1,6})\b.*\.pdf")


def take_in_upload(*, actor: User, content: bytes) -> LaterPdf:
    """From someone's mail or tablet, where the folder of copies was lost with the database."""
    require_role(actor, Role.COORDINATOR)
    verdict = verify_pdf(content)
    if not verdict.intact:
        raise Invalid(verdict.code, verdict.message, field="file")
    pdf = _read(content) if verdict.code == "unknown" else None
    if pdf is None:
        message = _("This PDF shows no signed work that is missing from the record.")
        raise Invalid("not_later", message, field="file")
    take_in_later_pdf(actor=actor, pdf=pdf)
    return pdf


def take_in_copies(folder: Path) -> list[LaterPdf]:
    found = list(_among_copies(folder))
    for pdf in found:
        take_in_later_pdf(actor=None, pdf=pdf)
    return found


def _among_copies(folder: Path) -> Iterator[LaterPdf]:
    """Only those that the database does not hold are opened."""
    stored = {Path(path).name for path in Document.objects.values_list("path", flat=True)}
    for path in sorted(folder.rglob("*.pdf")):
        if (named := COPY_NAME.fullmatch(path.name)) is None or path.name in stored:
            continue
        number, edition, content = named[1], int(named[2]), path.read_bytes()
        if verify_pdf(content).code == "unknown":
            yield from filter(None, [_read(content)])
        elif not Edition.objects.filter(plan__number=number, number=edition).exists():
            yield {"number": number, "edition": edition, "sha256": hashlib.sha256(content).hexdigest()}


def _read(content: bytes) -> LaterPdf | None:
    """Of an intact PDF. None if the record has all that it shows, and lacked only the file."""
    plan = _attachment(content)
    if Event.objects.filter(hash=plan["events"][-1]["hash"]).exists():
        return None
    periods = {each["condition"]: each for each in plan["progress"]["periods"]}
    return {
        "number": plan["number"],
        "edition": plan["edition"],
        "sha256": hashlib.sha256(content).hexdigest(),
        "issued_at": plan["issued_at"],
        "plan_state": plan["state"],
        "conditions": [_la(each | periods.get(each["id"], {})) for each in plan["content"]["conditions"]],
        "groups": [
            {
                "relay_group": each["relay_group"],
                "relay_house": each["relay_house_name"],
                "position": plan["settings"][each["relay_group"]],
            }
            for each in plan["content"]["groups"]
        ],
        "list_numbers": [each for numbers in plan["la_numbers"].values() for each in numbers],
    }


def _la(entry: dict[str, Any]) -> LaterLa:
    return LaterLa(**{name: entry[name] for name in LaterLa.__annotations__})  # type: ignore[typeddict-item]


def _attachment(content: bytes) -> Any:
    from pyhanko.pdf_utils.reader import PdfFileReader

    _name, file = PdfFileReader(BytesIO(content)).root["/Names"]["/EmbeddedFiles"]["/Names"]
    return json.loads(file.get_object()["/EF"]["/F"].data)
