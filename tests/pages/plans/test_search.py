"""The list of plans and the archive find the same plans."""

import pytest
from django.urls import reverse

from tests.plans.support import la, make


@pytest.mark.parametrize(
    ("words", "finds"),
    [
        ("ødelagt", True),
        ("SVELLE PÅ", True),
        ("(é.1)", True),
        ("U120", True),
        ("ø.elagt", False),
        ("[\\ß", False),
    ],
)
def test_words_are_found_in_any_case_and_taken_literally(planner, crew, straight, words, finds):
    plan = make(crew, la(cause="Ødelagt svelle på bro (É.1)"))
    make(crew, la(track="2"))
    for page, field in (("plans:list", "q"), ("board:archive", "words")):
        found = planner.client.get(reverse(page), {field: words}).context["page"]
        assert list(found) == [plan] * finds, page
