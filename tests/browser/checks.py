"""What every page must satisfy, at every size."""

import itertools
import os
import re
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe

_axe = Axe()
_shots = itertools.count(1)


def assert_sound(page):
    """No sideways scroll and no serious axe finding. With LAPLAN_SHOTS set, saves a screenshot there."""
    page.wait_for_load_state()
    if folder := os.environ.get("LAPLAN_SHOTS"):
        name = re.sub(r"\W+", "-", page.title().removesuffix(" · Laplan")).lower()[:40]
        file = f"{next(_shots):02}-{name}-{page.viewport_size['width']}.png"
        page.screenshot(path=Path(folder) / file, full_page=True)
    excess = page.evaluate("document.documentElement.scrollWidth - document.documentElement.clientWidth")
    assert excess <= 0, f"{page.url} scrolls {excess} px sideways"
    findings = [
        f"{violation['id']}: {node['html'][:200]} {node['failureSummary']}"
        for violation in _axe.run(page, options={"resultTypes": ["violations"], "preload": False}).response[
            "violations"
        ]
        for node in violation["nodes"]
        if node["impact"] in ("serious", "critical")
    ]
    assert not findings, "\n".join([page.url, *findings])
