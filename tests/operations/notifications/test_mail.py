"""Against a real SMTP server on loopback."""

from concurrent.futures import ThreadPoolExecutor
from email import message_from_bytes, policy
from threading import Barrier

import pytest
from aiosmtpd.controller import Controller
from django.db import connections
from django.utils import timezone

from laplan.accounts.models import User
from laplan.operations.tasks import tick
from laplan.plans import notices, texts
from laplan.plans.models import Notification, State
from laplan.plans.record import ledger
from laplan.plans.services import alerts, approval
from tests.hosting.processes import free_port
from tests.operations.support import HOSTILE, hours, overdue_la, person
from tests.plans.support import la, make, secure


class MailServer:
    def __init__(self):
        self.port, self.received, self.controller = free_port(), [], None
        self.refusals, self.on_message = {}, lambda: None

    def start(self):
        self.controller = Controller(self, hostname="127.0.0.1", port=self.port, server_hostname="localhost")
        self.controller.start()

    def stop(self):
        if self.controller:
            self.controller.stop()
        self.controller = None

    async def handle_RCPT(self, server, session, envelope, address, options):
        if self.refusals.get(address) == "hang up":
            server.transport.close()
        envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        self.on_message()
        self.received.append((envelope.rcpt_tos, message_from_bytes(envelope.content, policy=policy.default)))
        return "250 OK"

    @property
    def recipients(self):
        return sorted(address.partition("@")[0] for addresses, _ in self.received for address in addresses)


@pytest.fixture
def server(settings):
    server = MailServer()
    settings.EMAIL_ENABLED = True
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
    server.start()
    yield server
    server.stop()


def test_mail_is_plain_text_in_the_installations_language(crew, straight, server, settings):
    plan = make(crew, la("B", starts=hours(9)), to=State.AWAITING_VALIDATION)
    approval.reject(actor=crew.validator, plan=plan, reason=HOSTILE)
    settings.LANGUAGE_CODE = "da"
    tick()
    assert server.recipients == ["coordinator", "planner"]
    message = server.received[-1][1]
    assert message["Subject"] == "ØVELSE - Laplan: En plan venter på dig"
    assert (message.get_content_type(), message["Bcc"]) == ("text/plain", None)
    assert HOSTILE in message.get_content()
    assert f"{settings.BASE_URL}/plans/{plan.pk}/" in message.get_content()
    sent = crew.planner.notifications.get()
    assert sent.sent_at is not None
    assert sent.acknowledged_at is None


def test_a_server_that_is_down_delays_mail_and_loses_none(crew, straight, server):
    server.stop()
    secure(crew, overdue_la())
    tick()
    assert crew.planner.notifications.get().kind == "overdue"
    assert not Notification.objects.exclude(sent_at=None).exists()
    server.start()
    tick()
    tick()
    assert server.recipients == ["coordinator", "coordinator", "planner"]


@pytest.mark.parametrize("answer", ["550 No such user", "451 Try again later", "hang up"])
def test_one_refused_address_does_not_hold_up_the_rest(crew, straight, server, answer):
    server.refusals["coordinator@example.org"] = answer
    make(crew, la(starts=hours(9)), to=State.READY)
    tick()
    tick()
    assert server.recipients == ["technician"]
    server.refusals.clear()
    Notification.objects.update(mail_after=timezone.now())
    tick()
    for_good = answer.startswith("5")
    assert server.recipients == (["technician"] if for_good else ["coordinator", "technician"])
    assert crew.coordinator.notifications.filter(refused_at=None).exists() != for_good


def test_nothing_goes_to_a_broken_address_or_to_one_who_has_acknowledged(crew, straight, server):
    User.objects.filter(pk=crew.coordinator.pk).update(email="a@example.org\r\nBcc: b@example.org")
    person("none", "technician")
    person("second", "technician", email="second@example.org")
    make(crew, la(starts=hours(9)), to=State.READY)
    alerts.acknowledge(actor=crew.technician, notifications=crew.technician.notifications.all())
    tick()
    assert server.recipients == ["second"]


def test_without_a_mail_server_nothing_is_marked_as_sent(crew, straight):
    make(crew, to=State.READY)
    tick()
    assert set(Notification.objects.values_list("sent_at", flat=True)) == {None}


def test_mail_follows_the_commit_and_holds_no_lock(transactional_db, crew, straight, server, settings):
    def write():
        with ledger.writing():
            written.append(True)
        connections.close_all()

    written, server.on_message = [], write
    settings.BACKGROUND_TASKS = "inline"

    with ledger.writing():
        notices.notify([crew.planner], "waiting", texts.text("Plan %(number)s", number="1"))
        assert server.received == []
    assert (server.recipients, written) == (["planner"], [True])


def test_ticks_at_once_send_nothing_twice(transactional_db, crew, straight, server, caplog):
    for number in range(8):
        person(f"fko{number}", "coordinator", email=f"fko{number}@example.org")
    make(crew, to=State.READY)
    start = Barrier(4)

    def run(_number):
        start.wait()
        tick()
        connections.close_all()

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(run, range(4)))
    ids = [message["Message-ID"] for _, message in server.received]
    assert len(ids) == len(set(ids)) == Notification.objects.count() == 9 * 2 + 3
    assert [each for each in caplog.records if each.name.startswith("laplan")] == []
