from laplan.crosscheck import check
from laplan.hkt.model import Network
from laplan.hkt.results import Refusal
from laplan.plans.management.commands._answering import Answer, AnsweringCommand
from laplan.plans.management.commands._requests import read_request, read_settings


class Command(AnsweringCommand):
    help = "Check, independently of the calculator, the settings of each request in a JSON file."

    def answer(self, network: Network, entry: object) -> tuple[Answer, bool]:
        try:
            request, _ = read_request(network, entry)
            settings = read_settings(entry)
        except Refusal as refusal:
            finding = {"kind": refusal.code, "message": str(refusal.message)}
            return {"safe": False, "findings": [finding]}, False
        findings = [
            {
                "kind": finding.kind,
                "message": str(finding.message),
                "condition": finding.condition,
                "route": finding.route,
                "interval": finding.interval,
                "group": finding.group,
            }
            for finding in check(network, request, settings)
        ]
        return {"safe": not findings, "findings": findings}, not findings
