"""Fifty users at once for a minute, on production's gunicorn, Celery worker, Redis and PostgreSQL.

One in ten writes: each makes, signs and switches plans on a line of their own. The rest read.
"""

import re
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from random import Random
from statistics import median, quantiles
from uuid import uuid4

import requests
from django.urls import resolve, reverse

from benchmarks import usual
from benchmarks.installations import Installations
from benchmarks.pages import Visit, form_for, pages
from benchmarks.sessions import add_person, headers_of
from benchmarks.timing import print_table
from laplan.accounts.models import Role
from laplan.demo.people import PASSWORD
from laplan.plans.models import FieldReport, Plan, Signature
from laplan.plans.onsite.positions import recorded_positions

USERS, WRITERS, SECONDS = 50, 5, 60
LONGEST_PAUSE = 2
"""Seconds between a user's answer and their next request; half of it on average."""


class TimeIsUp(Exception):
    pass


class Browser:
    def __init__(self, url: str, seed: int, deadline: float) -> None:
        self.url, self.deadline, self.random = url, deadline, Random(seed)
        self.session = requests.Session()
        self.session.trust_env = False
        self.times: dict[str, list[float]] = defaultdict(list)
        self.confirmed: Counter[str] = Counter()

    def ask(self, kind: str, path: str, headers: dict, form: dict | None = None, status: int = 200):
        time.sleep(self.random.uniform(0, LONGEST_PAUSE))
        if time.monotonic() > self.deadline:
            raise TimeIsUp
        started = time.perf_counter()
        answer = self.session.request(
            "POST" if form else "GET",
            self.url + path,
            data=form,
            # A new connection each time, as from a proxy: gunicorn closes an idle one after two seconds.
            headers=headers | {"Connection": "close"},
            allow_redirects=False,
            timeout=60,
        )
        self.times[kind].append((time.perf_counter() - started) * 1000)
        assert answer.status_code == status, f"{path} answers {answer.status_code}"
        return answer

    def read(self, choices: list[list[Visit]], people: dict[str, dict]) -> None:
        while True:
            visit = self.random.choice(self.random.choice(choices))
            answer = self.ask("Reading", visit.url, people[visit.role] | visit.headers, visit.form)
            assert visit.form or visit.headers or "</html>" in answer.text, f"{visit.url} is cut short"

    def write(self, user: int, headers: dict, line: str, positions: dict[str, str]) -> None:
        for la in usual.seeded_la(user, [line]):
            made = self.ask("Writing", reverse("plans:new"), headers, form_for(replace(la, type="A")), 302)
            self.confirmed["plans"] += 1
            page = made.headers["Location"]
            plan = resolve(page).kwargs["pk"]
            digest = re.search(r'name="digest" value="(\w+)"', self.ask("Reading", page, headers).text)[1]
            signature = {"digest": digest, "password": PASSWORD}
            self.ask("Signing", reverse("plans:sign", args=[plan]), headers, signature, 302)
            self.confirmed["signatures"] += 1
            for group in self.ask("Reading", reverse("field:state", args=[plan]), headers).json()["groups"]:
                found = positions.get(group["id"], "N-H")
                target = group["ifFound"][found]["target"]
                about = {"user": user, "plan": plan, "relay_group": group["id"], "labelled": 1, "logged": 1}
                for kind, position in (("found", found), ("switch", target)):
                    report = about | {"key": uuid4().hex, "kind": kind, "position": position}
                    answer = self.ask("Writing", reverse("field:report"), headers, report).json()
                    assert answer["outcome"] == "applied", answer["message"]
                    self.confirmed["reports"] += 1
                positions[group["id"]] = target


def prepare() -> tuple[list, list, dict]:
    """The writers, the readers' choice of pages, and the readers' sessions."""
    writers = []
    for number, line in enumerate(usual.main_lines()[:WRITERS]):
        person = add_person(f"writer{number}", [Role.PLANNER, Role.TECHNICIAN])
        writers.append((person.pk, headers_of(person.username), line))
    assert len(writers) == WRITERS
    choices = [page.visits for page in list(pages())[2:]]
    return writers, choices, {role: headers_of(role) for role in ("planner", "technician", "coordinator")}


def stored() -> Counter[str]:
    tables = {"plans": Plan, "signatures": Signature, "reports": FieldReport}
    return Counter({name: model.objects.count() for name, model in tables.items()})


def run(installations: Installations) -> None:
    stack, database = installations.stack, installations.postgres
    writers, choices, people = database.call(prepare)
    before, positions = database.call(stored), database.call(recorded_positions)
    stack.start("web", "worker")
    deadline = time.monotonic() + SECONDS
    browsers = [Browser(stack.url, seed, deadline) for seed in range(USERS)]
    with ThreadPoolExecutor(USERS) as pool:
        work = [pool.submit(browsers[n].write, *writer, positions) for n, writer in enumerate(writers)]
        work += [pool.submit(browser.read, choices, people) for browser in browsers[WRITERS:]]
    stack["web"].stop()
    stack["worker"].stop()

    errors = [repr(each.exception()) for each in work if not isinstance(each.exception(), TimeIsUp)]
    errors += re.findall(r".*\bERROR\b.*", stack["web"].log + stack["worker"].log)
    assert not errors, "\n".join(errors)
    confirmed = sum((browser.confirmed for browser in browsers), Counter())
    assert database.call(stored) == before + confirmed, "What was confirmed is not what is stored."
    switched = {group: position for group, position in positions.items() if position != "N-H"}
    assert database.call(recorded_positions) == switched, "The positions are not those reported."

    kinds = ("Reading", "Writing", "Signing")
    times = {kind: [each for browser in browsers for each in browser.times[kind]] for kind in kinds}
    times["All"] = [each for kind in kinds for each in times[kind]]
    print_table(
        ["Requests", "Count", "Median, ms", "95th percentile, ms"],
        [
            [kind, len(each), f"{median(each):.0f}", f"{quantiles(each, n=20, method='inclusive')[-1]:.0f}"]
            for kind, each in times.items()
        ],
    )
    # Not all of `check_record`: the copies' versions do not describe their La and groups.
    assert stack.python("from laplan.plans.record import audit; print(audit.faults())") == "[]"
    counts = ", ".join(f"{count} {name}" for name, count in confirmed.items())
    print(f"No error. Confirmed and stored: {counts}. The chain is whole.")
