"""Alarms: what sounds, acknowledging, and Apprise against a receiver on loopback."""

import json
import logging
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event as Flag
from threading import Thread

import pytest
from django.apps import apps
from django.core.exceptions import ImproperlyConfigured
from django.utils import timezone

from laplan import background
from laplan.hosting import startup
from laplan.operations.alarms.receivers import Receiver, setting_problems
from laplan.operations.alarms.services import acknowledge_alarms
from laplan.operations.models import Alarm, AlarmMessage
from laplan.operations.tasks import tick
from laplan.plans import notices, texts
from laplan.plans.models import Event, State
from laplan.plans.record import ledger
from laplan.plans.services import alerts, deviations, planning
from tests.api.support import Caller
from tests.hosting.processes import wait_for
from tests.operations.support import fail_test, hours, person, row
from tests.plans.support import added, assessed, la, lift, make, secure

SECRET = "hemmelig-7f3a"


class Pager(ThreadingHTTPServer):
    """The first part of a path names the receiver."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.received, self.down, self.hanging, self.release = [], set(), set(), Flag()

    def url(self, name, query=""):
        return f"json://user:{SECRET}@127.0.0.1:{self.server_port}/{name}/{SECRET}?rto=60{query}"

    @property
    def names(self):
        return [name for name, _message in self.received]


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        name, body = self.path.split("/")[1], self.rfile.read(int(self.headers["Content-Length"]))
        if name in self.server.hanging:
            self.server.release.wait(60)
        if name not in self.server.down:
            self.server.received.append((name, json.loads(body)))
        self.send_response(500 if name in self.server.down else 200)
        self.end_headers()
        self.wfile.write(self.path.encode())

    def log_message(self, *arguments):
        pass


@pytest.fixture
def pager(settings, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Pager() as server:
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        settings.ALARM_URLS = {
            "LAPLAN_ALARM_URLS_1": [server.url("sms"), server.url("chat")],
            "LAPLAN_ALARM_URLS_2": [server.url("chief")],
            "LAPLAN_ALARM_URLS_3": [server.url("director")],
        }
        yield server
        server.release.set()
        server.shutdown()


@pytest.fixture
def wait(time_machine, inline_tasks, django_capture_on_commit_callbacks):
    """Let some minutes pass, and run the schedule."""

    def wait(minutes):
        time_machine.move_to(timezone.now() + timedelta(minutes=minutes), tick=True)
        with django_capture_on_commit_callbacks(execute=True):
            tick()

    return wait


def find(crew, group, position="N-H"):
    deviations.report_position(actor=crew.technician, relay_group=group, position=position)


def sounding():
    return list(Alarm.objects.sounding())


@pytest.mark.step_by_step
def test_routine_work_raises_no_alarm_and_a_stalled_la_does_until_its_end(crew, straight, wait):
    lift(crew, added(secure(crew)))
    find(crew, "D80", "La-L")
    find(crew, "D80", "La-H")
    condition = added(make(crew, la(ends=hours(1)), to=State.READY))
    wait(14)
    assert (assessed(condition).protected, Alarm.objects.count()) == (False, 0)
    wait(2)
    assert [each.condition for each in sounding()] == [condition]
    wait(45)
    assert not Alarm.objects.standing().exists()


def test_acknowledging_silences_changes_nothing_else_and_a_new_danger_sounds_anew(
    crew, straight, get, client
):
    plan = secure(crew)
    condition = added(plan)
    find(crew, "U120")
    [first], before = sounding(), assessed(condition)
    assert f'id="alarm-{first.pk}"' in get(crew.planner, "/board/")
    assert client.post("/board/alarms/acknowledge/", {"ids": first.pk}).status_code == 403

    client.force_login(crew.coordinator)
    assert client.post("/board/alarms/acknowledge/", {"ids": first.pk}).status_code == 302
    again = Caller(person("second", "coordinator")).post(f"alarms/{first.pk}/acknowledge/")
    assert (again["sounding"], again["acknowledged_by"]) == (False, str(crew.coordinator))
    assert Event.objects.get(action="acknowledge_alarm").username == "coordinator"
    assert not crew.coordinator.notifications.filter(kind="alert", acknowledged_at=None).exists()
    page = get(crew.planner, "/board/")
    assert "data-alarm" not in page and f"{crew.coordinator.name} acknowledged the alarm" in page
    assert assessed(condition) == before and "is-danger" in row(page, condition)

    find(crew, "U122")
    [second] = sounding()
    assert "U122 was found in N-H" in texts.say(second.text)
    acknowledge_alarms(actor=crew.coordinator, alarms=[first])
    assert sounding() == [second]
    alerts.acknowledge(actor=crew.coordinator, notifications=crew.coordinator.notifications.all())
    assert Alarm.objects.get(pk=second.pk).acknowledged_by == crew.coordinator

    follow_up = crew.carry(planning.create_follow_up(actor=crew.planner, plan=plan), State.AWAITING_TEST)
    assert (Alarm.objects.count(), Alarm.objects.standing().count()) == (2, 0)
    fail_test(crew, follow_up)
    assert len(sounding()) == 1


def test_an_alarm_climbs_the_levels_until_it_is_acknowledged(crew, straight, pager, wait, get, settings):
    secure(crew)
    find(crew, "U120")
    wait(0)
    wait(4)
    assert pager.names == ["sms", "chat"]
    message = pager.received[0][1]
    assert message["title"] == "TRAINING - Laplan: La not protected"
    assert "is not protected" in message["message"] and f"{settings.BASE_URL}/board/" in message["message"]
    page = get(crew.coordinator, "/board/")
    assert "Level 1: sent" in page and "Goes to level 2" in page and "data-alarm" in page

    find(crew, "U122")
    wait(1.5)
    assert pager.names[2:] == ["sms", "chat", "chief"], "A new danger does not put the next level off."
    acknowledge_alarms(actor=crew.coordinator, alarms=sounding())
    wait(30)
    assert "director" not in pager.names


def test_a_receiver_that_is_down_is_tried_again_and_its_url_is_kept_secret(
    crew, straight, pager, wait, get, caplog
):
    caplog.set_level(logging.DEBUG)
    pager.down.add("sms")
    secure(crew)
    find(crew, "U120")
    wait(0)
    page = get(crew.coordinator, "/board/")
    assert "to only 1 of 2" in page
    pager.down.clear()
    wait(1)
    assert pager.names == ["chat"]
    wait(1.5)
    assert pager.names == ["chat", "sms"]
    assert "was not taken by URL 1 of LAPLAN_ALARM_URLS_1" in caplog.text
    own = [model for app in ("plans", "operations") for model in apps.get_app_config(app).get_models()]
    stored = [list(model.objects.values()) for model in own]
    assert SECRET not in str([caplog.text, page, stored, Caller(crew.planner).get("alarms/")])


def test_a_receiver_that_hangs_holds_up_nothing(
    transactional_db, crew, straight, pager, settings, mailoutbox
):
    pager.hanging.add("sms")
    secure(crew)
    settings.BACKGROUND_TASKS, settings.EMAIL_ENABLED = "on", True
    try:
        find(crew, "U120")
        tick()
        wait_for(lambda: pager.names == ["chat"] and any("not protected" in each.body for each in mailoutbox))
    finally:
        pager.release.set()
        background.drain()
    assert pager.names == ["chat", "sms"]
    assert not AlarmMessage.objects.filter(sent_at=None).exists()


def test_text_stays_text_for_a_service_that_reads_markup(pager, settings):
    settings.ALARM_URLS = {
        "LAPLAN_ALARM_URLS_1": [pager.url(each, f"&format={each}") for each in ("html", "markdown")]
    }
    for number in (1, 2):
        assert Receiver(1, number).send("Alarm", "<b>x</b> [a](b)")
    html, markdown = (message["message"] for _name, message in pager.received)
    assert "&lt;b&gt;x" in html and r"\[a\]" in markdown


@pytest.mark.parametrize(
    ("name", "url", "told"),
    [
        (
            "LAPLAN_ALARM_URLS_2",
            f"nosuch://{SECRET}@127.0.0.1",
            "URL 1 of LAPLAN_ALARM_URLS_2 cannot be used",
        ),
        ("LAPLAN_ALARM_URLS_1", SECRET, "URL 1 of LAPLAN_ALARM_URLS_1 cannot be used"),
        ("LAPLAN_ALARM_URLS_1", f"json://127.0.0.1:99999/{SECRET}", "cannot be used"),
        ("LAPLAN_ALARM_URLS", f"json://127.0.0.1/{SECRET}", "LAPLAN_ALARM_URLS names no level"),
    ],
)
def test_a_bad_url_stops_the_start_and_is_not_quoted(settings, name, url, told):
    assert setting_problems() == []
    settings.ALARM_URLS = {name: [url]}
    for check, refusal in ((startup.check_web, ImproperlyConfigured), (startup.check_celery, SystemExit)):
        with pytest.raises(refusal, match=told) as caught:
            check()
        assert SECRET not in str(caught.value)


def test_the_board_is_grey_without_the_scheduler_and_alarms_in_its_place(crew, straight, get, time_machine):
    make(crew, to=State.READY)
    assert "It has never run." in get(crew.planner, "/board/")
    tick()
    page = get(crew.planner, "/board/")
    assert "The scheduler last ran at" in page and "is-stopped" not in page
    assert Caller(crew.planner).get("scheduler/")["stopped"] is False
    time_machine.move_to(hours(1), tick=True)
    page = get(crew.planner, "/board/refresh/")
    assert "is-stopped" in page and "It last ran" in page and "data-alarm" in page


def test_no_notification_of_an_alert_is_out_of_sight(crew, straight, get):
    with ledger.writing():
        for number in range(6):
            for kind in ("alert", "signed"):
                notices.notify([crew.coordinator], kind, texts.text(f"Word of {kind} {number}"))
    page = get(crew.coordinator, "/board/")
    assert (page.count("Word of alert"), page.count("Word of signed")) == (6, 4)
    assert "2 more are under" in page
