"""docker-compose.yml, with its commands and health checks run as plain processes."""

import json
import re
import shutil

import psycopg
import pytest
import requests
import yaml

from tests.hosting.processes import MANAGE, NETWORK, ROOT, environment, run, serving_demo, wait_for
from tests.hosting.stack import COMPOSE, ROLE, SERVICES, WORKERS, compose_command
from tests.hosting.visitor import Visitor, seal_of

DOCKERFILE = (ROOT / "Dockerfile").read_text()
TRIGGERS = "SELECT tgname FROM pg_trigger WHERE tgname LIKE 'frozen_%' ORDER BY 1"


def test_the_compose_file_holds_together():
    assert set(SERVICES) == {"migrate", "web", "worker", "beat", "postgres", "redis"}
    for name, service in SERVICES.items():
        assert ("healthcheck" in service) == (name != "migrate")
        assert set(service.get("depends_on", ())) <= set(SERVICES) - {name}
        assert {mount.split(":")[0] for mount in service.get("volumes", ())} <= set(COMPOSE["volumes"])
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ()))
    for name in ("web", "worker", "beat"):
        assert SERVICES[name]["depends_on"]["migrate"] == {"condition": "service_completed_successfully"}
    asked = set(re.findall(r"(?<!\$)\$\{(\w+)", json.dumps(COMPOSE)))
    assert asked <= set(re.findall(r"^(\w+)=", (ROOT / ".env.example").read_text(), re.MULTILINE))
    assert {service["env_file"] for service in SERVICES.values() if "build" in service} == {".env"}


def test_the_image_agrees_with_the_compose_file():
    assert json.loads(re.search(r"^CMD (.*)", DOCKERFILE, re.MULTILINE)[1]) == compose_command("web")
    assert re.findall(r"^USER (.*)", DOCKERFILE, re.MULTILINE) == ["laplan"]
    assert (
        re.search(r"postgresql-client-(\d+)", DOCKERFILE)[1]
        == re.search(r"\d+", SERVICES["postgres"]["image"])[0]
    )
    let_in = set(re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE))
    assert let_in == set(" ".join(re.findall(r"^COPY (\w.*) \S+$", DOCKERFILE, re.MULTILINE)).split())
    assert all((ROOT / name).exists() for name in let_in)


def test_docker_hands_on_every_setting_but_the_owners_password(tmp_path):
    env, given = environment(), "POSTGRES_PASSWORD=owner\nPOSTGRES_APP_PASSWORD=app\nLAPLAN_HOSTS=other\n"
    (tmp_path / ".env").write_text(f"{given}LAPLAN_URL=https://laplan.example.org\n")
    shutil.copy(ROOT / "docker-compose.yml", tmp_path)
    if not shutil.which("docker") or run(["docker", "compose", "version"], env, expect=None).returncode:
        pytest.skip("Docker Compose is not installed")
    services = yaml.safe_load(run(["docker", "compose", "config"], env, cwd=tmp_path).stdout)["services"]
    web = services["web"]["environment"]
    assert (web["LAPLAN_HOSTS"], web["DATABASE_URL"]) == (
        "other",
        "postgres://laplan_app:app@postgres/laplan",
    )
    assert "owner" not in json.dumps(web)


@pytest.mark.process
def test_the_role_that_the_services_run_under_cannot_get_past_the_triggers(stack):
    connected = "SELECT DISTINCT usename FROM pg_stat_activity WHERE application_name IN ('web', 'worker')"
    assert requests.get(f"{stack.url}/health/ready").ok  # The web server keeps that connection open.
    assert stack.sql(connected) == [(ROLE,)]
    with psycopg.connect(stack["web"].env["DATABASE_URL"], autocommit=True) as connection:
        for statement in (
            "DROP TRIGGER frozen_plans_event ON plans_event",
            "ALTER TABLE plans_event DISABLE TRIGGER ALL",
            "DROP FUNCTION frozen_record CASCADE",
            "SET session_replication_role = replica",
        ):
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                connection.execute(statement)


@pytest.mark.process
def test_the_services_run_and_report_their_health(stack):
    assert [name for name in ("web", "worker", "beat") if not stack.is_healthy(name)] == []
    request_id = requests.get(f"{stack.url}/no-such-page").headers["X-Request-ID"]
    wait_for(lambda: f"[{request_id}] laplan.request: GET /no-such-page" in stack["web"].log)


@pytest.mark.process
def test_a_restored_installation_has_the_same_rows_triggers_and_pdfs(stack, planner, tmp_path):
    logged = {name: len(stack[name].log) for name in ("beat", *WORKERS)}
    plan = planner.sign(planner.draft(km=10))
    owed = "SELECT id FROM plans_edition EXCEPT SELECT edition_id FROM documents_document"
    wait_for(lambda: not stack.sql(owed), "the worker's PDF")
    assert [name for name, start in logged.items() if "Traceback" in stack[name].log[start:]] == []
    events = "SELECT * FROM plans_event WHERE plan_id IS NOT NULL ORDER BY 1"
    pdfs = "SELECT * FROM documents_document ORDER BY 1"
    next_id = "SELECT nextval('stations_interval_id_seq')"
    before = {query: stack.sql(query) for query in (events, pdfs, TRIGGERS)}
    stack.laplan("backup", tmp_path)
    [archive] = tmp_path.iterdir()
    assert "not empty" in stack.laplan("restore", archive, expect=2).stderr

    elsewhere = {"DATABASE_URL": stack.create_database("restored"), "LAPLAN_DATA": str(tmp_path / "data")}
    assert "The record is whole" in stack.laplan("restore", archive, **elsewhere).stdout
    for query, rows in (before | {next_id: stack.sql(next_id)}).items():
        assert stack.sql(query, "restored") == rows != []
    with stack.second_web(**elsewhere) as url:
        assert planner.send("plans/", url=url).status_code == 401
        restored = Visitor(url, "planner").pdf(plan)
    assert restored == planner.pdf(plan)
    assert seal_of(restored, tmp_path / "data").intact


@pytest.mark.process
def test_a_restore_that_lacks_rights_loads_nothing_and_can_be_run_again(installed, tmp_path):
    """Once loaded, a database takes no second restore, and would be served with no sign of the gap."""
    installed.laplan("backup", archive := tmp_path / "backup.zip")
    installed.sql("CREATE ROLE plain_owner LOGIN")
    installed.sql("CREATE DATABASE plain OWNER plain_owner", "postgres")

    def restore(role, expect):
        settings = {"DATABASE_URL": installed.database_url("plain", role), "LAPLAN_DATA": tmp_path / "data"}
        return installed.laplan(
            "restore", archive, expect=expect, LAPLAN_DATABASE_ROLE="plain_app", **settings
        )

    assert "may not make the role plain_app" in restore("plain_owner", 2).stderr
    installed.sql("CREATE ROLE plain_app LOGIN")
    assert "Put the owner in DATABASE_URL" in restore("plain_app", 2).stderr
    assert "A backup was restored" in restore("plain_owner", 0).stdout
    with psycopg.connect(installed.database_url("plain", "plain_app")) as connection:
        assert ("record_gap",) in connection.execute("SELECT kind FROM plans_alert").fetchall()


@pytest.mark.process
def test_the_demo_runs_on_postgresql_and_redis(installed, tmp_path):
    env = installed.env | {
        "DATABASE_URL": installed.create_database("demo", template="migrated"),
        "CELERY_BROKER_URL": installed.env["CELERY_BROKER_URL"].removesuffix("0") + "1",
        "LAPLAN_DATA": str(tmp_path / "data"),
        "EMAIL_URL": "",
    }
    with serving_demo(MANAGE, env, tmp_path, "--network", NETWORK) as demo:
        wait_for(lambda: installed.listening_workers(database=1), "the demo's own worker")
        assert "Traceback" not in demo.log
    assert installed.sql("SELECT count(*) FROM accounts_user", "demo") == [(6,)]
    assert installed.sql("SELECT number FROM stations_revision", "demo") == [(1,)]
    assert not (tmp_path / "data" / "laplan.sqlite3").exists()
