"""From speed restrictions to switch positions, by BN1-172 §10 to §14. Start reading here.

1. `area` and `zones` find each condition's area, the approach before it and the tail after it.
2. `demands` says what each of those steps may send, with `falls` and `braking` for types B and C.
3. `positions` gives each relay group the position that meets every demand at the least loss.
4. `reasons` and `remarks` say why, and what the signers must know.
"""

from laplan.hkt import remarks
from laplan.hkt.demands import demands_of
from laplan.hkt.model import Condition, Network, Request
from laplan.hkt.positions import choose
from laplan.hkt.reasons import decisions
from laplan.hkt.results import Reach, Result
from laplan.hkt.validation import validate_condition, validate_request
from laplan.hkt.zones import find_zones


def calculate(network: Network, request: Request) -> Result:
    """The positions that protect all the request's conditions. Raises `Refusal` rather than guess."""
    validate_request(network, request)
    conditions = sorted(request.conditions, key=lambda condition: condition.id)
    demands = [demands_of(network, condition) for condition in conditions]
    choice = choose(network, request, demands)
    workings = (working for each in demands for working in each.workings)
    return Result(
        settings=choice.settings,
        decisions=decisions(choice, demands, request.purpose),
        workings=tuple(sorted(workings, key=lambda each: (each.condition, each.route, each.index))),
        reaches={each.zones.condition.id: each.zones.reach() for each in demands},
        warnings=tuple(remark for each in demands for remark in remarks.warnings(each.zones)),
    )


def reach(network: Network, condition: Condition) -> Reach:
    """How far a condition's demands go. It reads no falls or codings, so it refuses less than `calculate`."""
    validate_condition(network, condition)
    return find_zones(network, condition).reach()
