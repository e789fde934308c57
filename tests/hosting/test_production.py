"""docker-compose.yml, with its commands and health checks run as plain processes."""

import json
import re
import shutil

import pytest
import requests

from tests.hosting.processes import MANAGE, ROOT, environment, run, serving_demo, status_of, wait_for
from tests.hosting.stack import COMPOSE, SERVICES, Stack, compose_command

NETWORK = ROOT / "tests" / "cases" / "straight" / "network"
DOCKERFILE = (ROOT / "Dockerfile").read_text()
TRIGGERS = "SELECT tgname FROM pg_trigger WHERE tgname LIKE 'frozen_%' ORDER BY 1"
SIGN_A_PLAN = """
from django.utils import timezone
from laplan.demo.people import PASSWORD, make_people
from laplan.demo.rehearsal import Crew
from laplan.plans.models import State
from laplan.plans.new_conditions import NewCondition
from laplan.plans.services.planning import create_plan
crew = Crew(make_people(), PASSWORD)
condition = NewCondition(
    type="A", line="81", track="1", from_m=10000, to_m=10100, speed=30, starts=timezone.now(), cause="Test"
)
crew.carry(create_plan(actor=crew.planner, conditions=[condition]), State.READY)
"""
FETCH_ITS_PDF = """
from laplan.documents.seal import inspect_seal
from laplan.documents.services import newest_pdf
from laplan.plans.models import Plan
content = newest_pdf(Plan.objects.get()).content
print(inspect_seal(content).code, content.hex())
"""


@pytest.fixture(scope="module")
def installed():
    with Stack() as stack:
        stack.install()
        assert stack.sql("SELECT * FROM accounts_user") == []
        stack.python(
            "from stations import reading, revisions\n"
            f"revisions.publish(revision=revisions.store_draft(dataset=reading.read_network({str(NETWORK)!r})))"
        )
        yield stack


@pytest.fixture
def stack(installed):
    yield installed
    for name in ("web", "worker", "beat"):
        installed[name].kill()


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
    assert asked == set(re.findall(r"^(\w+)=", (ROOT / ".env.example").read_text(), re.MULTILINE))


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


def test_docker_accepts_the_compose_file():
    env = environment(POSTGRES_PASSWORD="test", LAPLAN_URL="https://laplan.example.org")
    if not shutil.which("docker") or run(["docker", "compose", "version"], env, expect=None).returncode:
        pytest.skip("Docker Compose is not installed")
    assert "gunicorn" in run(["docker", "compose", "config"], env, cwd=ROOT).stdout


@pytest.mark.process
def test_the_services_run_and_report_their_health(stack):
    assert not stack.is_healthy("beat")
    stack.start("web", "worker", "beat")
    assert [name for name in ("web", "worker", "beat") if not stack.is_healthy(name)] == []

    request_id = requests.get(f"{stack.url}/no-such-page").headers["X-Request-ID"]
    wait_for(lambda: f"[{request_id}] laplan.request: GET /no-such-page" in stack["web"].log)

    logs = stack["beat"].log + stack["worker"].log
    for name in ("beat", "worker", "redis"):
        stack[name].kill()
    assert status_of(f"{stack.url}/health/ready") == 200
    stack["postgres"].stop()
    assert status_of(f"{stack.url}/health/live") == 200
    assert status_of(f"{stack.url}/health/ready") == 503
    assert not stack.is_healthy("web")
    stack.start("postgres", "redis")
    assert [status_of(f"{stack.url}/health/ready") for _ in range(8)] == [200] * 8
    assert "Traceback" not in logs


@pytest.mark.process
def test_a_restored_installation_has_the_same_rows_triggers_and_pdfs(stack, tmp_path):
    stack.python(SIGN_A_PLAN)
    stack.start("worker")
    wait_for(lambda: stack.sql("SELECT 1 FROM documents_document"), "the worker's PDF")
    stack.laplan("backup", tmp_path)
    [archive] = tmp_path.iterdir()
    assert "not empty" in stack.laplan("restore", archive, expect=2).stderr

    elsewhere = {"DATABASE_URL": stack.create_database("restored"), "LAPLAN_DATA": tmp_path / "data"}
    stack.laplan("restore", archive, **elsewhere)
    rows = "SELECT * FROM plans_event ORDER BY 1"
    next_id = "SELECT nextval('stations_interval_id_seq')"
    for query in (rows, next_id, TRIGGERS):
        assert stack.sql(query, "restored") == stack.sql(query) != []
    restored = stack.python(FETCH_ITS_PDF, **elsewhere)
    assert restored.startswith("intact ")
    assert restored == stack.python(FETCH_ITS_PDF)


@pytest.mark.process
def test_the_demo_runs_on_postgresql_and_redis(stack, tmp_path):
    env = stack.env | {"DATABASE_URL": stack.create_database("demo"), "LAPLAN_DATA": str(tmp_path / "data")}
    with serving_demo(MANAGE, env, tmp_path, "--network", NETWORK) as demo:
        wait_for(stack["worker"].ready, "the demo's own worker")
        assert "Traceback" not in demo.log
    assert stack.sql("SELECT count(*) FROM accounts_user", "demo") == [(6,)]
    assert not (tmp_path / "data" / "laplan.sqlite3").exists()
