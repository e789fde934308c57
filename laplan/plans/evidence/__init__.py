"""Reads the facts about La from the record, for `laplan.assurance` to judge. Nothing here is stored."""

from laplan.plans.evidence.gathering import assessments, facts_about, words_for

__all__ = ["assessments", "facts_about", "words_for"]
