from collections.abc import Iterator

from django.utils import translation

from laplan.hkt.calculator import calculate
from laplan.hkt.model import Network, Request
from laplan.hkt.results import Reason, Refusal, Remark
from laplan.plans.management.commands._answering import Answer, AnsweringCommand
from laplan.plans.management.commands._requests import read_request
from laplan.plans.network.faults import faults_near
from laplan.plans.texts import say


class Command(AnsweringCommand):
    help = "Print the switch positions, with their reasons, for each request in a JSON file."

    def answer(self, network: Network, entry: object) -> tuple[Answer, bool]:
        try:
            request, extensions = read_request(network, entry)
            result = calculate(network, request)
        except Refusal as refusal:
            return {"refused": refusal.code, "message": str(refusal.message)}, False
        return {
            "settings": result.settings,
            "reasons": {
                group: [_reason(reason) for reason in decision.reasons]
                for group, decision in result.decisions.items()
            },
            "warnings": [*map(_remark, result.warnings), *self._faults(request)],
            "notes": [_remark(remark) for remark in extensions],
        }, True

    def _faults(self, request: Request) -> Iterator[Answer]:
        for condition in request.conditions:
            for code, words in faults_near(self.railway, condition) if self.railway else ():
                with translation.override("en"):
                    yield {"code": code, "condition": condition.id, "message": say(words)}


def _reason(reason: Reason) -> Answer:
    fields = {
        "rule": reason.rule,
        "paragraph": reason.paragraph,
        "condition": reason.condition,
        "route": reason.route,
        "interval": reason.interval,
        "distance": reason.distance,
        "fall": None if reason.fall is None else float(reason.fall),
        "ceiling": reason.ceiling,
        "message": str(reason.message),
    }
    return {name: value for name, value in fields.items() if value is not None}


def _remark(remark: Remark) -> Answer:
    return {"code": remark.code, "condition": remark.condition, "message": str(remark.message)}
