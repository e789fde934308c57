"""The command line on SQLite: the demo, refusals to start, backup and restore."""

import json
import shutil
import socket
import sqlite3
import sys
from contextlib import closing

import pytest
import requests
from cryptography import x509

from laplan.documents.keys import write_private
from tests.hosting.processes import MANAGE, ROOT, environment, laplan, run, serving_demo

pytestmark = pytest.mark.process

CASE = ROOT / "tests" / "cases" / "straight"
SERVE = [sys.executable, "-c", "import laplan.wsgi"]
ROLES = ["admin", "coordinator", "planner", "stationmaster", "technician", "validator"]


def column(data, query):
    with closing(sqlite3.connect(data / "laplan.sqlite3")) as database, database:
        return [row[0] for row in database.execute(query)]


def contents(data):
    """Without the time of the scheduler's last run, which moves on while the demo is up."""
    with closing(sqlite3.connect(data / "laplan.sqlite3")) as database:
        return [line for line in database.iterdump() if not ("INSERT" in line and "schedulerrun" in line)]


def keys_in(data):
    return {path.name: path.read_bytes() for path in (data / "keys").rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def imported(tmp_path_factory):
    """A new folder after `import_network`. Migrating takes seconds, so the demo starts from this too."""
    data = tmp_path_factory.mktemp("imported") / "data på tværs #1"
    laplan(data, "import_network", CASE / "network")
    return data


@pytest.fixture(scope="module")
def first_run(imported, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    data = shutil.copytree(imported, folder / imported.name)
    with serving_demo(MANAGE, environment(LAPLAN_DATA=data), folder, "--network", CASE / "network") as demo:
        assert demo.url in demo.log
        assert all(role in demo.log for role in ROLES)
        laplan(data, "backup", folder / "backup.zip")
    return data


@pytest.fixture
def data(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "data")


@pytest.fixture
def archive(first_run):
    return first_run.parent / "backup.zip"


def test_the_demo_runs_again_and_keeps_what_was_stored(data, tmp_path):
    column(data, "UPDATE accounts_user SET phone = 'changed' WHERE username = 'planner'")
    keys = keys_in(data)
    with serving_demo(MANAGE, environment(LAPLAN_DATA=data), tmp_path, "--network", CASE / "network") as demo:
        answer = requests.post(f"{demo.url}/api/v1/token/", json={"username": "planner", "password": "demo"})
    assert answer.json()["token"]
    assert sorted(column(data, "SELECT username FROM accounts_user")) == ROLES
    assert column(data, "SELECT phone FROM accounts_user WHERE username = 'planner'") == ["changed"]
    assert column(data, "SELECT type FROM accounts_approval") == ["C"]
    assert column(data, "SELECT number FROM stations_revision WHERE number IS NOT NULL") == [1]
    assert column(data, "SELECT id FROM plans_plan") == []
    assert keys_in(data) == keys


def test_a_bad_network_or_a_taken_port_stops_the_demo_before_it_writes(tmp_path):
    assert "nowhere" in laplan(tmp_path / "data", "demo", "--network", tmp_path / "nowhere", expect=2).stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert (
            "--port" in laplan(tmp_path / "data", "demo", "--port", taken.getsockname()[1], expect=2).stderr
        )
    assert not (tmp_path / "data").exists()


def test_the_demo_leaves_a_real_installation_alone(data):
    column(data, "DELETE FROM hosting_demomark")
    before = contents(data)
    assert "has accounts" in laplan(data, "demo", "--port", 0, expect=2).stderr
    assert contents(data) == before


def test_a_demos_database_is_not_served_as_production(data):
    (data / "demo.txt").unlink()
    assert "public password" in run(SERVE, environment(LAPLAN_DATA=data), expect=1, cwd=ROOT).stderr


def test_production_needs_its_keys_and_then_passes_the_deployment_check(tmp_path):
    data = tmp_path / "data"
    for command in (SERVE, [sys.executable, "-m", "celery", "-A", "laplan", "worker"]):
        env = environment(LAPLAN_DATA=data, CELERY_BROKER_URL="memory://")
        refusal = run(command, env, expect=1, cwd=ROOT).stderr
        assert "The secret key is missing" in refusal
        assert "The seal key" in refusal
    assert "make_keys" in laplan(data, "create_admin", "admin", expect=2).stderr
    laplan(data, "make_keys")
    assert (data / "keys" / "seal.pem").stat().st_mode & 0o077 == 0
    assert "no issues" in laplan(data, "check", "--deploy", "--fail-level", "WARNING").stdout
    assert "real installation" in laplan(data, "demo", "--port", 0, expect=2).stderr


def test_commands_that_need_no_installation_write_nothing(tmp_path):
    assert "demo" in laplan(tmp_path, "--help").stdout
    laplan(tmp_path, "makemigrations", "--check", "--dry-run")
    assert json.loads(
        laplan(tmp_path, "calculate", CASE / "network", CASE / "requests.json", expect=None).stdout
    )
    assert list(tmp_path.iterdir()) == []


def test_a_network_can_be_imported_into_a_new_folder(imported, tmp_path):
    assert "laplan migrate" in laplan(tmp_path / "data", "check_record", expect=2).stderr
    assert len(column(imported, "SELECT id FROM stations_revision")) == 1


def test_a_backup_restores_rows_triggers_and_keys(first_run, archive, tmp_path):
    assert archive.stat().st_mode & 0o077 == 0
    laplan(tmp_path / "new", "restore", archive)
    lost = set(contents(first_run)) - set(contents(tmp_path / "new"))
    assert {line.split('"')[1] for line in lost} <= {"accounts_user", "sqlite_sequence"}
    for query in ("SELECT username || password || roles FROM accounts_user", "SELECT hash FROM plans_event"):
        assert set() < set(column(first_run, query)) <= set(column(tmp_path / "new", query))
    assert column(tmp_path / "new", "SELECT kind FROM plans_alert") == ["record_gap"]
    assert column(tmp_path / "new", "SELECT name FROM sqlite_master WHERE name LIKE 'frozen_%'")
    assert keys_in(tmp_path / "new") == keys_in(first_run)


def test_without_keys_a_backup_is_made_and_a_renewed_seal_keeps_its_name(data, tmp_path):
    shutil.rmtree(data / "keys")
    made = laplan(data, "backup", tmp_path / "bare.zip")
    assert "no seal key" in made.stderr
    assert "private keys" not in made.stdout
    new = tmp_path / "new"
    assert "make_keys" in laplan(new, "restore", tmp_path / "bare.zip").stdout
    laplan(new, "make_keys", "--name", "Øvebanen")
    laplan(new, "make_keys", "--renew-seal")
    used = [x509.load_pem_x509_certificate(path.read_bytes()) for path in new.glob("keys/certificates/*")]
    assert [each.subject.rfc4514_string() for each in used] == ["CN=Øvebanen"] * 2


def test_a_backup_to_a_missing_folder_does_not_become_a_file_of_that_name(data, tmp_path):
    assert "no folder" in laplan(data, "backup", f"{tmp_path}/backups/", expect=2).stderr
    assert not (tmp_path / "backups").exists()


def test_neither_command_replaces_anything(data, archive, tmp_path):
    assert "there already" in laplan(data, "backup", archive, expect=2).stderr
    refusal = laplan(data, "restore", archive, expect=2).stderr
    assert "not empty" in refusal
    assert "Keep the rest of the data folder" in refusal
    other = tmp_path / "other"
    write_private(other / "keys" / "seal.pem", b"another key")
    refusal = laplan(other, "restore", archive, expect=2).stderr
    assert "another installation" in refusal
    assert f"--later-pdfs {other / 'documents'}" in refusal
    assert keys_in(other) == {"seal.pem": b"another key"}
