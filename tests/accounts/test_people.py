from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.urls import reverse
from django.utils import timezone

from laplan.accounts import passwords, services, tokens
from laplan.accounts.models import User
from laplan.accounts.signals import account_changed
from laplan.errors import Conflict, Forbidden, Invalid
from laplan.plans.models import Event
from laplan.plans.record.event_names import ACTIONS

DETAILS = {"name": "Relief", "initials": "RL", "company": "Training", "phone": "1", "email": ""}


def approve(people, first, last, **changes):
    today = timezone.localdate()
    period = {"valid_from": today + timedelta(days=first), "valid_to": today + timedelta(days=last)}
    return services.add_approval(
        **{"actor": people.admin, "user": people.validator, "type": "B", **period, **changes}
    )


def test_every_change_is_an_event_and_holds_no_secret(people):
    earlier, admin = Event.objects.count(), people.admin
    user = services.create_user(actor=admin, username="relief", password="skinner og sveller", **DETAILS)
    services.update_user(actor=admin, user=user, roles=["validator"], stations=["A"], **DETAILS)
    services.end_approval(actor=admin, approval=approve(people, 0, 1, user=user))
    link = passwords.give_reset_link(actor=admin, user=user)
    passwords.reset_password(user_id=user.pk, token=link.split("/")[-2], new_password="relæer og kabler")
    user.refresh_from_db()
    passwords.change_password(user=user, password="relæer og kabler", new_password="master og signaler")
    token, secret = tokens.issue_token(user=user)
    tokens.revoke_token(user=user, token_id=token.pk)
    for active in (False, True, True):
        services.set_active(actor=admin, user=user, active=active)

    events = list(Event.objects.order_by("pk")[earlier:])
    assert len(events) == len({event.action for event in events} & set(ACTIONS)) == 11
    assert (events[1].before["roles"], events[1].after["roles"]) == ([], ["validator"])
    recorded = str([(event.before, event.after) for event in events])
    assert not any(text in recorded for text in (secret, token.digest, user.password, link.split("/")[-2]))


def test_a_change_that_cannot_be_recorded_is_undone(people):
    def refuse(**_change):
        raise OSError("The disk is full.")

    account_changed.connect(refuse)
    try:
        with pytest.raises(OSError, match="full"):
            services.set_active(actor=people.admin, user=people.planner, active=False)
    finally:
        account_changed.disconnect(refuse)
    assert User.objects.get(username="planner").is_active


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"username": "PLANNER"}, "username"),
        ({"username": "two words"}, "username"),
        ({"initials": ""}, "initials"),
        ({"email": "nowhere"}, "email"),
        ({"roles": ["king"]}, "roles"),
        ({"password": "demo"}, "password"),
    ],
)
def test_a_bad_person_is_refused_by_field(people, changes, field):
    with pytest.raises(Invalid) as refusal:
        services.create_user(actor=people.admin, **{"username": "relief", **DETAILS, **changes})
    assert refusal.value.field == field


def test_only_an_administrator_reaches_the_pages_and_the_services(client, people):
    approval, pk = people.validator.approvals.get(), people.validator.pk
    pages = [reverse("accounts:people"), reverse("accounts:add_person")]
    pages += [reverse(f"accounts:{name}", args=[pk]) for name in ("person", "set_active", "reset_link")]
    pages += [
        reverse("accounts:add_approval", args=[pk]),
        reverse("accounts:end_approval", args=[approval.pk]),
    ]
    for person in vars(people).values():
        if person != people.admin:
            client.force_login(person)
            assert {client.post(page).status_code for page in pages} == {403}
    actor = people.coordinator
    for action in (
        lambda: services.create_user(actor=actor, username="relief", **DETAILS),
        lambda: services.update_user(actor=actor, user=actor, roles=["admin"], stations=[], **DETAILS),
        lambda: services.set_active(actor=actor, user=people.planner, active=False),
        lambda: services.end_approval(actor=actor, approval=approval),
        lambda: approve(people, 0, 1, actor=actor),
    ):
        with pytest.raises(Forbidden):
            action()


def test_the_last_administrator_stays(client, people):
    client.force_login(people.admin)
    page = reverse("accounts:person", args=[people.admin.pk])
    refused = client.post(page, {**DETAILS, "roles": ["planner"]})
    assert refused.status_code == 409
    assert 'value="Relief"' in refused.text
    assert client.post(page + "active/", {"active": "no"}).status_code == 409
    services.create_user(actor=people.admin, username="relief", roles=["admin"], **DETAILS)
    assert client.post(page, {**DETAILS, "roles": ["planner"]}).url == "/"


@pytest.mark.django_db(transaction=True)
def test_two_administrators_cannot_both_be_removed_at_once(people):
    pair = [people.admin, services.create_user(actor=None, username="relief", roles=["admin"], **DETAILS)]
    start = Barrier(2)

    def remove(user):
        start.wait()
        try:
            services.set_active(actor=None, user=user, active=False)
        except Conflict as refusal:
            return refusal.code
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        assert set(pool.map(remove, pair)) == {None, "last_administrator"}


def test_approvals_that_are_refused(people):
    with pytest.raises(Invalid, match="end before"):
        approve(people, 1, 0)
    with pytest.raises(Invalid, match="role of validator"):
        approve(people, 0, 1, user=people.planner)
    with pytest.raises(Invalid, match="Type"):
        approve(people, 0, 1, type="A")
    with pytest.raises(Forbidden, match="your own"):
        approve(people, 0, 1, user=people.admin)


@pytest.mark.parametrize("first", [-5, 0])
def test_a_withdrawn_approval_ends_at_once_and_keeps_its_past(people, first):
    user = services.create_user(actor=None, username="relief", roles=["validator"], **DETAILS)
    approval, today = approve(people, first, 5, user=user), timezone.localdate()
    assert user.may_validate("B", today)
    services.end_approval(actor=people.admin, approval=approval)
    assert not user.may_validate("B", today)
    assert user.may_validate("B", today - timedelta(days=1)) == (first < 0)
    with pytest.raises(Conflict):
        services.end_approval(actor=people.admin, approval=approval)


def test_a_station_that_has_left_the_register_stays_ticked(client, people, bilag1):
    user = services.create_user(actor=None, username="relief", stations=["GONE"], **DETAILS)
    client.force_login(people.admin)
    field = client.get(reverse("accounts:person", args=[user.pk])).context["form"]["stations"]
    assert [box.data["value"] for box in field if box.data["selected"]] == ["GONE"]


def test_markup_in_a_name_stays_text(client, people):
    client.force_login(people.admin)
    typed = {**DETAILS, "username": "relief", "name": '"><b>x', "company": '"><b>x'}
    added = client.post(reverse("accounts:add_person"), typed, follow=True)
    found = client.get(reverse("accounts:people"), {"q": typed["name"]})
    assert [person.username for person in found.context["page"]] == ["relief"]
    for page in (added, found):
        assert "&lt;b&gt;x" in page.text
        assert "<b>x" not in page.text


def test_createsuperuser_points_to_create_admin(db):
    with pytest.raises(CommandError, match="create_admin"):
        call_command("createsuperuser", "--noinput", "--username", "root")
    assert not User.objects.filter(username="root").exists()
