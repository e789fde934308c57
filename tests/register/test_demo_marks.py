"""An approval takes the training marks off, except in a demo."""

import pytest
from django.utils import timezone

from laplan.documents.printing import html_of
from laplan.documents.snapshot import Snapshot
from laplan.operations.la_list.selectors import day_list
from laplan.operations.notifications import mail
from laplan.operations.overview import exports, history
from laplan.plans.models import Plan, State
from tests.plans.support import make
from tests.register.support import approve, draft_of, renamed


@pytest.mark.parametrize("demo", [True, False])
def test_only_a_demo_keeps_its_marks_after_an_approval(
    straight, people, crew, client, settings, mailoutbox, demo
):
    settings.DEMO = demo
    assert approve(people.validator, draft_of(people.admin, renamed())).operational
    people.technician.email = "technician@example.org"
    people.technician.save()
    plan = make(crew, to=State.READY)
    settings.EMAIL_ENABLED = True
    mail.send_owed()
    client.force_login(people.technician)
    paper = html_of(Snapshot.of(plan.editions.get()))
    marked = {
        "page": "For training only" in client.get("/accounts/me/password/").text,
        "label": "KUN TIL ØVELSE" in client.get(f"/field/plans/{plan.pk}/labels/").text,
        "mail": mailoutbox[0].subject.startswith(("TRAINING", "ØVELSE")),
        "plan": "ØVELSE" in paper,
        "calculation": "ikke godkendt til drift. Bremsetabel" in paper,
        "list": day_list(timezone.localdate()).training,
        "past": history.state_at(timezone.now()).training,
        "archive": b"TRAINING" in exports.as_file(exports.archive_sheets(Plan.objects.all()), "csv"),
    }
    assert marked == dict.fromkeys(marked, demo)
