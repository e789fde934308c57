import pytest

from tests.diagrams.pictures import hard_pictures

CLASHES = """() => [...document.querySelectorAll("svg")].flatMap((svg, number) => {
    const frame = svg.getBoundingClientRect();
    const boxes = [...svg.querySelectorAll("text")].filter(each => each.textContent)
        .map(each => [each.textContent, each.getBoundingClientRect()]);
    return boxes.flatMap(([text, a], index) => [
        ...(a.left < frame.left - 1 || a.right > frame.right + 1 || a.bottom > frame.bottom + 1
            ? [`${number}: ${text} is outside`] : []),
        ...boxes.slice(index + 1).filter(([, b]) =>
            Math.min(a.right, b.right) - Math.max(a.left, b.left) > 0.5 &&
            Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3
        ).map(([other]) => `${number}: ${text} touches ${other}`),
    ]);
})"""


@pytest.mark.browser
def test_no_text_touches_another_and_a_click_finds_the_interval(browser):
    page = browser.new_page(viewport={"width": 1056, "height": 800})
    page.set_content("".join(hard_pictures()))
    assert page.evaluate(CLASHES) == []
    box = page.locator('[data-interval="K"]').bounding_box()
    beside_the_rail = [box["x"] + box["width"] / 2, box["y"] + box["height"] - 3]
    clicked = page.evaluate(
        "([x, y]) => ({...document.elementFromPoint(x, y).closest('[data-from]').dataset})", beside_the_rail
    )
    assert clicked == {
        "interval": "K",
        "group": "K",
        "line": "81",
        "track": "2",
        "from": "1340",
        "to": "1700",
    }
    page.close()
