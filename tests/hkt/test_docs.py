import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_map_from_the_norm_names_only_code_and_tests_that_exist():
    table = (ROOT / "docs/rules.md").read_text(encoding="utf-8").split("## From the norm to the code")[1]
    named = re.findall(r"`([\w/]+\.py)(?:::(\w+))?`", table)
    assert len(named) > 50
    for path, name in named:
        source = (ROOT / ("tests" if "/test_" in path else "laplan") / path).read_text(encoding="utf-8")
        assert not name or re.search(rf"^(def|class) {name}\b", source, re.MULTILINE), (path, name)
