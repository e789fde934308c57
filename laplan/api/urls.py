from django.urls import path
from rest_framework.routers import SimpleRouter

from laplan.api import (
    conditions,
    description,
    documents,
    events,
    notices,
    positions,
    proofs,
    restores,
    tokens,
)
from laplan.api.operations import alarms, board, handovers, la_list, locks, timeline, transitions
from laplan.api.plans.paper import PaperPlans
from laplan.api.plans.series import AllSeries
from laplan.api.plans.views import Plans
from laplan.api.protocol.views import Endpoint
from laplan.api.register import drafts, revisions, tables
from stations.tables import TABLES

app_name = "api"

ENDPOINTS: dict[str, type[Endpoint]] = {
    "tokens": tokens.Tokens,
    "proofs": proofs.Proofs,
    "plans": Plans,
    "series": AllSeries,
    "conditions": conditions.Conditions,
    "reports": positions.Reports,
    "deviations": positions.Deviations,
    "alerts": notices.Alerts,
    "alarms": alarms.Alarms,
    "handovers": handovers.Handovers,
    "notifications": notices.Notifications,
    "events": events.Events,
    "documents": documents.Documents,
    "restores": restores.Restores,
    "la-list": la_list.LaList,
    "la-list/entries": la_list.Entries,
    "locks": locks.Locks,
    "inspections": locks.Inspections,
    "transitions": transitions.Transitions,
    "paper-plans": PaperPlans,
    "revisions": revisions.Revisions,
    "imports": drafts.Imports,
    "drafts": drafts.Drafts,
    **{f"register/{name.replace('_', '-')}": tables.table_view(table) for name, table in TABLES.items()},
}

router = SimpleRouter(use_regex_path=False)
for prefix, view in ENDPOINTS.items():
    router.register(prefix, view, basename=prefix.replace("/", "-"))

urlpatterns = [
    path("schema/", description.schema, name="schema"),
    path("docs/", description.docs, name="docs"),
    path("token/", tokens.Login.as_view({"post": "create"}, basename="token"), name="token"),
    path("me/", tokens.Me.as_view({"get": "account"}, basename="me"), name="me"),
    path(
        "positions/",
        positions.Positions.as_view({"get": "recorded", "post": "report"}, basename="positions"),
        name="positions",
    ),
    path(
        "driver-reports/",
        positions.DriverReports.as_view({"post": "report"}, basename="driver-reports"),
        name="driver-reports",
    ),
    path(
        "exchanges/", positions.Exchanges.as_view({"post": "report"}, basename="exchanges"), name="exchanges"
    ),
    path(
        "exchanges/set/",
        positions.Exchanges.as_view({"post": "finish"}, basename="exchanges"),
        name="exchanges-set",
    ),
    path("board/", board.Board.as_view({"get": "state"}, basename="board"), name="board"),
    path("inbox/", board.Board.as_view({"get": "waiting"}, basename="inbox"), name="inbox"),
    path("timeline/", timeline.Timelines.as_view({"get": "state"}, basename="timeline"), name="timeline"),
    path("scheduler/", alarms.Scheduler.as_view({"get": "state"}, basename="scheduler"), name="scheduler"),
    *router.urls,
]
