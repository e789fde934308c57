"""Every stored demo is migrated and opens whole. If this fails, mend the code and never the archive."""

import sqlite3
from contextlib import closing
from types import SimpleNamespace

import pytest

from laplan.folders import SQLITE_FILE
from tests.hosting.processes import MANAGE, ROOT, environment, laplan, serving_demo
from tests.hosting.stored_demos import FOLDER, served_to, unpack
from tests.hosting.visitor import Visitor

pytestmark = pytest.mark.process

ARCHIVES = sorted(FOLDER.glob("*.tar.xz"))
each_archive = pytest.mark.parametrize("archive", ARCHIVES, ids=lambda path: path.name, scope="module")


@pytest.fixture(scope="module")
def upgraded(archive, tmp_path_factory):
    """Served by this version, with keys of its own. `opened` is what it served before any test wrote."""
    folder = tmp_path_factory.mktemp("stored")
    data = folder / "data"
    stored = unpack(archive, data)
    laplan(data, "migrate")
    with serving_demo(MANAGE, environment(LAPLAN_DATA=data), folder) as demo:
        coordinator = Visitor(demo.url, "coordinator")
        yield SimpleNamespace(
            data=data, url=demo.url, coordinator=coordinator, stored=stored, opened=served_to(coordinator)
        )


def test_there_is_one():
    assert ARCHIVES


@each_archive
def test_it_is_small_and_holds_no_secret_and_no_path(archive, tmp_path):
    unpack(archive, tmp_path)
    assert archive.stat().st_size < 3_000_000
    assert [path.name for path in (tmp_path / "keys").iterdir()] == ["certificates"]
    everything = b"".join(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
    for word in ("PRIVATE KEY", f"{ROOT}/", "/tmp/", "/home/", "/Users/"):
        assert word.encode() not in everything, word
    with closing(sqlite3.connect(tmp_path / SQLITE_FILE)) as database:
        for table in ("accounts_apitoken", "django_session"):
            assert database.execute(f"SELECT * FROM {table}").fetchall() == []


@each_archive
def test_it_serves_the_same_plans_and_pdfs_under_intact_seals(upgraded):
    assert upgraded.opened == upgraded.stored
    assert sum(len(plan["pdfs"]) for plan in upgraded.stored["plans"]) > 20
    assert "The record is whole" in laplan(upgraded.data, "check_record", "--seals").stdout


@each_archive
def test_every_plans_pages_open(upgraded):
    browser = upgraded.coordinator.log_in()
    for plan in upgraded.stored["plans"]:
        for path in ("", "calculation/", "events/", "pictures/"):
            page = browser.get(f"{upgraded.url}/plans/{plan['id']}/{path}", allow_redirects=False)
            assert page.status_code == 200, page.url
            assert plan["number"] in page.text or path


@each_archive
def test_a_backup_of_it_is_restored_whole_and_its_open_plan_is_carried_to_acceptance(upgraded, tmp_path):
    laplan(upgraded.data, "backup", tmp_path / "backup.zip")
    data = tmp_path / "restored"
    assert "The record is whole" in laplan(data, "restore", tmp_path / "backup.zip").stdout
    with serving_demo(MANAGE, environment(LAPLAN_DATA=data), tmp_path) as demo:
        technician, master = Visitor(demo.url, "technician"), Visitor(demo.url, "stationmaster")
        assert served_to(Visitor(demo.url, "coordinator")) == upgraded.stored
        in_force = master.ask("conditions/?state=in_force")["results"]
        assert all(
            "not_sighted" in [m["code"] for m in la["missing"]] for la in in_force if la["accepted_at"]
        )

        plan = next(
            plan for plan in upgraded.stored["plans"] if (plan["state"], plan["type"]) == ("ready", "A")
        )
        for group in plan["settings"]:
            found = upgraded.stored["positions"].get(group, "N-H")
            target = technician.act(plan, "found", relay_group=group, found=found)["set"]
            technician.act(plan, "switch", relay_group=group, set=target, labelled=True, logged=True)
        tests = technician.sign(technician.read(plan), "sign-switching")["tests"]
        for route in {test["route"] for test in tests}:
            readings = {test["interval"]: test["expected"] for test in tests if test["route"] == route}
            master.act(plan, "readings", route=route, train="41235", readings=readings)
        assert master.sign(master.read(plan), "accept")["state"] == "accepted"
        assert plan["settings"].items() <= master.ask("positions/").items()
    assert "The record is whole" in laplan(data, "check_record", "--skip-checks").stdout


@each_archive
def test_its_accepted_la_stay_secured_on_their_acceptance(upgraded):
    accepted = [
        each
        for each in upgraded.coordinator.ask("conditions/?state=in_force")["results"]
        if each["accepted_at"]
    ]
    assert len(accepted) >= 3
    for each in accepted:
        assert (each["status"] in ("secured", "overdue"), each["missing"], each["basis"]) == (
            True,
            [],
            "released",
        )
