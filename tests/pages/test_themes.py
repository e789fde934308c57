"""The colours that the style sheets put together, in the light theme and in the dark."""

import re

import pytest
from django.conf import settings

GROUNDS = ("paper", "ground", "well", "hover", "accent-faint")
TONES = ("accent", "ok", "warn", "danger")
PAIRS = [
    *((ink, ground) for ink in ("ink", "muted", "plain", *TONES) for ground in GROUNDS),
    *((ink, f"{tone}-soft") for tone in TONES for ink in ("ink", "muted", "accent", tone)),
    *(("on-fill", tone) for tone in (*TONES, "accent-strong")),
    *((f"on-{fill}", fill) for fill in ("alarm", "solid", "signal")),
]


def colours(theme):
    css = (settings.ASSET_DIR / "static/css/laplan.css").read_text(encoding="utf-8")
    light, rest = css.split("@media screen and (prefers-color-scheme: dark)")
    text = light + rest.partition("}")[0] if theme == "dark" else light
    return dict(re.findall(r"--([\w-]+): #(\w{3}|\w{6});", text))


def luminance(colour):
    parts = [
        each / 255
        for each in bytes.fromhex(colour if len(colour) == 6 else re.sub(".", r"\g<0>" * 2, colour))
    ]
    linear = [each / 12.92 if each <= 0.04045 else ((each + 0.055) / 1.055) ** 2.4 for each in parts]
    return sum(weight * each for weight, each in zip((0.2126, 0.7152, 0.0722), linear, strict=True))


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_every_text_colour_has_the_contrast_that_wcag_asks_for(theme):
    light = {name: luminance(colour) + 0.05 for name, colour in colours(theme).items()}
    assert (light["paper"] < light["ink"]) == (theme == "dark")
    assert [(a, b) for a, b in PAIRS if max(light[a] / light[b], light[b] / light[a]) < 4.5] == []


def test_a_colour_is_written_out_only_as_a_variables_value():
    written = [
        (sheet.name, declaration.strip())
        for sheet in (settings.ASSET_DIR / "static/css").glob("*.css")
        for declaration in re.findall(r"(?<=[{;])\s*[a-z][\w-]*:[^;{}]*(?=[;}])", sheet.read_text("utf-8"))
        if re.search(r"#[0-9a-f]{3,8}\b|\b(rgba?|hsla?)\(", re.sub(r"var\([^)]*\)", "", declaration))
    ]
    assert written == []
