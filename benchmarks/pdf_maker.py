"""A program that makes sealed PDFs with whichever Laplan is in its working folder, so it uses 0.1.0's names.

It carries a type A plan through at each place, alone on the training network. Then, for each place's
index that it reads, it writes the milliseconds that the PDF took, and the plan's number of groups.
"""

import sys
from datetime import timedelta

from django.conf import settings
from django.utils import timezone
from laplan.plans.new_conditions import NewCondition

from benchmarks.timing import timed
from laplan.demo.installation import QUICK_HASHERS
from laplan.demo.network import MAIN, training_network
from laplan.demo.people import PASSWORD, make_people
from laplan.demo.rehearsal import Crew
from laplan.documents.printing import sealed_pdf
from laplan.documents.seal import inspect_seal
from laplan.documents.snapshot import Snapshot
from laplan.hosting import database
from laplan.hosting.secret import make_missing_keys
from laplan.plans.models import Edition, Plan
from laplan.plans.services import planning
from stations import revisions

PLACES = {
    "Km 2,1 to 2,2": (2_100, 2_200),
    "Km 9,1 to 9,2": (9_100, 9_200),
    "Km 19,0 to 19,7": (19_000, 19_700),
}


def accepted_plans() -> list[Plan]:
    settings.BACKGROUND_TASKS, settings.PASSWORD_HASHERS = "off", QUICK_HASHERS
    settings.DATA_DIR.mkdir(mode=0o700, parents=True)
    make_missing_keys("Laplan benchmark")
    database.migrate()
    revisions.publish(revision=revisions.store_draft(dataset=training_network()))
    crew, now = Crew(make_people(), PASSWORD), timezone.now()
    alike = {"type": "A", "line": MAIN, "track": "1", "speed": 30, "cause": "Sporfejl (øvelse)"}
    period = {"starts": now, "ends": now + timedelta(days=30)}
    las = (NewCondition(from_m=low, to_m=high, **alike, **period) for low, high in PLACES.values())
    return [crew.carry(planning.create_plan(actor=crew.planner, conditions=[la])) for la in las]


def sealed(edition: int) -> float:
    milliseconds, pdf = timed(lambda: sealed_pdf(Snapshot.of(Edition.objects.get(pk=edition))))
    assert inspect_seal(pdf).intact
    return milliseconds


def serve() -> None:
    plans = accepted_plans()
    for line in sys.stdin:
        plan = plans[int(line)]
        print(sealed(plan.editions.last().pk), plan.groups.count(), flush=True)


if __name__ == "__main__":
    serve()
