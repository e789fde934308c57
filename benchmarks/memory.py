"""A gunicorn worker's resident size after it has served every page that a link leads to, and a PDF."""

import html
import re
import sys
from collections import deque
from pathlib import Path
from urllib.parse import urlsplit

import requests
from django.urls import resolve

from benchmarks import usual
from benchmarks.installations import Installation, Installations
from benchmarks.pages import pages
from benchmarks.sessions import add_person, headers_of
from benchmarks.timing import megabytes, print_table, verdict
from laplan.accounts.models import Role
from tests.hosting.processes import ROOT, Process, free_port, status_of
from tests.hosting.stack import compose_command

LINK = re.compile(r'(?:href|hx-get|data-url)="(/(?!static/)[^"#]*)')


def prepare() -> tuple[dict[str, str], list]:
    """Someone who has every role, and the visits of the pages' benchmark less its two bare ones."""
    add_person("everyone", list(Role))
    return headers_of("everyone"), [visit for page in list(pages())[2:] for visit in page.visits]


def crawl(session: requests.Session, url: str, visits: list) -> set[str]:
    """Follow one link to each view, and give their names."""
    waiting, served = deque(["/"]), set()
    for visit in visits:
        answer = session.request(
            "POST" if visit.form else "GET", url + visit.url, data=visit.form, headers=visit.headers
        )
        answer.raise_for_status()
        waiting.extend(LINK.findall(answer.text))
    while waiting:
        link = html.unescape(waiting.popleft())
        if (view := resolve(urlsplit(link).path).view_name) not in served:
            answer = session.get(url + link, allow_redirects=False, timeout=120)
            assert answer.status_code < 500, f"{link} answers {answer.status_code}"
            if answer.status_code == 200:
                served.add(view)
            if "html" in answer.headers.get("Content-Type", ""):
                waiting.extend(LINK.findall(answer.text))
    return served


def measure(installation: Installation, log: Path) -> tuple[int, float, float]:
    address = f"127.0.0.1:{free_port()}"
    server = Process(
        [sys.executable, "-m", *compose_command("web"), "--bind", address, "--workers", 1],
        # With a broker, as in production, the web process runs no schedule.
        installation.env | {"CELERY_BROKER_URL": "memory://"},
        log,
        ready=lambda: status_of(f"http://{address}/health/live") == 200,
        cwd=ROOT,
    )
    headers, visits = installation.call(prepare)
    try:
        server.start()
        with requests.Session() as session:
            session.trust_env = False
            session.headers.update(headers)
            served = crawl(session, f"http://{address}", visits)
        assert "documents:pdf" in served
        [worker] = re.findall(r"Booting worker with pid: (\d+)", server.log)
        return len(served), megabytes("VmRSS", worker), megabytes("VmHWM", worker)
    finally:
        server.kill()


def run(installations: Installations) -> None:
    rows = []
    for size, target in ((usual.USUAL, 250), (usual.TEN_TIMES, None)):
        with installations.sqlite(size) as installation:
            views, resident, peak = measure(installation, installations.scratch / f"{size.name}.log")
        outcome = verdict(resident, target) if target else ""
        rows.append([f"{size.intervals:,}", views, f"{resident:.0f}", f"{peak:.0f}", outcome])
    print_table(["Intervals", "Views served", "Resident, MB", "Peak, MB", "Target"], rows)
