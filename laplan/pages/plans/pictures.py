"""A plan's track diagram and speed charts, drawn on the revision that it was made from."""

from contextlib import suppress
from functools import cached_property
from typing import Any

from django.http import Http404, HttpResponse

from laplan.documents.diagrams import Path, path_along, paths_through, speed_chart, track_diagram
from laplan.hkt.calculator import calculate
from laplan.hkt.model import Condition
from laplan.hkt.results import Refusal, Result
from laplan.pages.common import Request
from laplan.pages.plans.detail import render_part
from laplan.pages.plans.overview import Overview
from laplan.pages.plans.wording import DIAGRAM_WIDTH
from laplan.plans.models import Plan
from laplan.plans.network.current import railway_of
from laplan.plans.network.railway import Railway
from laplan.plans.versions.content import condition_of, request_of
from laplan.plans.versions.differences import positions_after
from laplan.plans.versions.paths import paths_of

PATH_WIDTH = 1000


def pictures(request: Request, pk: int) -> HttpResponse:
    page = Overview(request.user, pk)
    if "path" in request.GET and not page.gives_away:
        drawn = Pictures(page.plan).of_path(request.GET["path"])
        return render_part(request, "plans/review/path_pictures.html", {"plan": page.plan, **drawn})
    chosen = [request.GET.get(name, "") for name in ("la", "up", "down")]
    context = {"plan": page.plan, "pictures": None if page.gives_away else Pictures(page.plan, *chosen)}
    return render_part(request, "plans/pictures.html", context)


class Pictures:
    def __init__(self, plan: Plan, la: str = "", up: str = "", down: str = "") -> None:
        self.plan, self.request = plan, request_of(plan.content)
        self.positions, self.keys = positions_after(plan.content), {True: up, False: down}
        self.conditions = self.request.conditions
        self.condition = min(self.conditions, key=lambda each: each.id != la, default=None)

    @cached_property
    def railway(self) -> Railway:
        return railway_of(self.plan.version.revision)

    @cached_property
    def result(self) -> Result | None:
        with suppress(Refusal):
            return calculate(self.railway.network, self.request)
        return None

    def _chart(self, condition: Condition, path: Path, width: int) -> str:
        return speed_chart(
            self.railway,
            condition=condition,
            positions=self.positions,
            path=path,
            result=self.result,
            width=width,
        )

    def of_path(self, key: str) -> dict[str, str]:
        """The diagram and the chart of one path on the calculation page."""
        paths = paths_of(self.plan.content, self.railway)
        path = next((each for each in paths if str(each.key) == key and each.routes), None)
        if path is None:
            raise Http404
        condition = condition_of(path.condition)
        diagram = track_diagram(
            self.railway,
            conditions=[condition],
            positions=self.positions,
            groups=[step.interval.group for _line, step in path.lines if step.interval.group],
            width=PATH_WIDTH,
            run=[route.id for route in path.routes],
        )
        along = path_along(self.railway, condition, path.routes, path.ascending)
        return {"diagram": diagram, "chart": self._chart(condition, along, PATH_WIDTH)}

    def diagram(self) -> str:
        return track_diagram(
            self.railway,
            conditions=self.request.conditions,
            positions=self.positions,
            groups=[entry["relay_group"] for entry in self.plan.content["groups"]],
            width=DIAGRAM_WIDTH,
        )

    def charts(self) -> list[dict[str, Any]]:
        """One for each direction in which trains run through the chosen La."""
        if not self.condition:
            return []
        every_path, charts = paths_through(self.railway, self.condition), []
        for ascending, key in self.keys.items():
            if paths := [path for path in every_path if path.ascending == ascending]:
                path = next((each for each in paths if each.key == key), paths[0])
                chart = self._chart(self.condition, path, DIAGRAM_WIDTH)
                charts.append(
                    {"name": "up" if ascending else "down", "paths": paths, "path": path, "svg": chart}
                )
        return charts
