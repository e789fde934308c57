"""A short script for each kind of fault. With its mend taken out of Laplan, it breaks the promise named.

Beside the actions, a script may say `carry PLAN [STATE]`, which does the routine steps, and `forward`, which
looks for the way forward. A step must succeed, unless it ends in `?`.
"""

from dataclasses import dataclass

from tests.simulation import forward, routine
from tests.simulation.simulation import DONE


@dataclass(frozen=True)
class Scenario:
    promise: int
    script: str


_A = "plan p1 main A 30 now; carry p1; "
_B = "plan p1 main B 30 now; carry p1; "
_70 = "plan p1 main A 70 now; carry p1; "
_NIGHTS = "plan p1 main B 30 tonight; plan p2 main B 30 tomorrow; carry p2 ready; carry p1; "
_SIGNED = "plan p1 main B 30 later; sign p1; "

SCENARIOS = {
    "signed_and_not_switched": Scenario(
        1, "plan p1 main A 30 now; sign p1; wait minute; wait hours; wait week"
    ),
    "reading_too_high": Scenario(1, "plan p1 main A 30 now; carry p1 awaiting_test; run p1 straight high"),
    "found_and_put_back": Scenario(
        1,
        _A + "meddle C N-H; look C; meddle C La-L; look C; explain C go_back; "
        "close found_higher?; close found_higher?; close unprotected?; forward",
    ),
    "exchanged": Scenario(
        1, _A + "exchange C La-L; set_new C; exchange C N-H bo offline; send bo first; forward"
    ),
    "new_route": Scenario(1, _A + "revise new_route; close untested?; forward"),
    "fed_from_another_group": Scenario(1, _A + "revise d_from_c; close untested?; forward"),
    "steeper_approach": Scenario(1, _B + "revise steeper; plan p2 west A 30 now; carry p2; forward"),
    "lock_fails": Scenario(1, "plan p1 side A 30 now lock; carry p1; inspect faulty; inspect sound"),
    "driver_reports_full_speed": Scenario(1, _A + "driver_reports straight c; forward"),
    "higher_mistap_corrected": Scenario(1, _A + "look C ann online N-H; correct ann; forward"),
    "alert_acknowledged": Scenario(1, _A + "driver_reports straight c; acknowledge_alert; acknowledge p1"),
    "backup_restored": Scenario(1, _A + "back_up; lift p2 p1 now; carry p2; restore_backup; forward"),
    "report_from_before_a_restore": Scenario(
        1,
        _A + "back_up; look A; look A; look B; look C ann offline; look C bo offline; meddle C N-H; "
        "restore_backup; look B; look D; send bo first; send ann first; forward",
    ),
    "report_on_a_lost_approval": Scenario(
        4,
        "plan p1 main A 30 now; back_up; sign p1; find p1 C; turn p1 C bo offline; meddle C N-H; "
        "restore_backup; look C; sign p1; send bo first?; forward",
    ),
    "routine_lifting": Scenario(1, _B + "plan p2 west A 50 now; carry p2; lift p3 p1 now; carry p3"),
    "direction_omitted": Scenario(2, "plan p1 side A 30 now omit; carry p1"),
    "secured_before_its_start": Scenario(2, "plan p1 main A 30 later; carry p1"),
    "recalculated": Scenario(2, _SIGNED + "recalculate p1"),
    "edited": Scenario(2, _SIGNED + "edit p1 B 70 next_week; sign p1"),
    "rejected": Scenario(2, _SIGNED + "reject p1"),
    "period_moved": Scenario(2, _A + "period p1 next_week; period p1 past; wait day"),
    "tightened": Scenario(2, _70 + "change p2 p1 A 30 now; carry p2"),
    "eased_with_ends_old": Scenario(2, _A + "change p2 p1 A 70 long ends_old; carry p2; forward"),
    "tightened_in_one_plan": Scenario(3, _70 + "change p2 p1 A 30 long ends_old; carry p2; forward"),
    "nights": Scenario(
        5, _NIGHTS + "find p2 C?; lift p3 p1 now; carry p3; wait day; carry p2; lift p4 p2 now; carry p4"
    ),
    "night_not_lifted": Scenario(1, _NIGHTS + "wait day; find p2 C?; recalculate p2; carry p2; forward"),
    "lifted_before_its_successor": Scenario(
        3, _70 + "change p2 p1 A 30 later; sign p2; lift p3 p1 now?; carry p3?"
    ),
    "eased_from_next_week": Scenario(
        3, _A + "period p1 open; change p2 p1 A 70 next_week; carry p2; lift p3 p1 now?; carry p3?"
    ),
    "lifting_prepared_early": Scenario(
        3, "plan p1 main A 30 long; carry p1; lift p2 p1 at_end; carry p2?; wait week; carry p2"
    ),
    "prolonged_after_lifting_was_made": Scenario(
        3, _A + "lift p2 p1 now; sign p2; period p1 long; carry p2?"
    ),
    "late_report": Scenario(
        4, _A + "look C bo offline; meddle C N-H; look C bo offline; send bo last; send bo first"
    ),
    "late_report_with_sequence": Scenario(
        4, _A + "look C ann offline; meddle C N-H; look C ann offline; send ann last; send ann first"
    ),
    "slow_clock": Scenario(4, _A + "look C bo online; meddle C N-H; look C ann offline; send ann first"),
    "refused_raise": Scenario(
        4,
        _A + "lift p2 p1 now; sign p2; find p2 B; plan p3 west A 30 now; carry p3; turn p2 B?; forward",
    ),
    "paper_against_a_sighting": Scenario(4, "look C; from_paper p1 main A 30?"),
    "fall_of_28": Scenario(
        5, _A + "revise fall_28; plan p2 west A 30 now; carry p2; lift p3 p2 now; carry p3; forward"
    ),
    "gradients_missing": Scenario(5, _B + "revise no_gradients; change p2 p1 A 30 now; carry p2; forward"),
}


def play(sim, script, strict=True):
    """Give the last step's outcome, or raise `Broken`. Unless `strict`, any step may be refused."""
    for step in (each.strip() for each in script.split(";")):
        outcome = _take(sim, step.rstrip("?"))
        assert outcome == DONE or step.endswith("?") or not strict, f"{step}: {outcome} after {sim.trace}"
    return outcome


def _take(sim, step):
    match step.split():
        case ["forward"]:
            forward.check(sim)
            return DONE
        case ["carry", name, *until]:
            return routine.carry(sim, name, *until) if name in sim.world.plans else "impossible"
    return sim.do(step)
