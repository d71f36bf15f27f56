"""What a user does on the page, for the tests in a browser."""

import tomllib

from playwright.sync_api import expect

ON_SCREEN = """(world, [x, y]) => {
  const point = new DOMPoint(x, y).matrixTransform(world.getScreenCTM());
  return [point.x, point.y];
}"""


def on_screen(page, point):
    return page.locator(".jm-viewer svg > g").first.evaluate(ON_SCREEN, point)


def drag(page, start, end):
    """From a handle's name or a point, to a point of the photo."""
    if isinstance(start, str):
        page.get_by_role("button", name=start, exact=True).hover()
    else:
        page.mouse.move(*on_screen(page, start))
    page.mouse.down()
    page.mouse.move(*on_screen(page, end), steps=3)
    page.mouse.up()


def settled(page):
    expect(page.locator("[aria-busy]")).to_have_count(0)
    assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")


def saved(folder):
    return tomllib.loads((folder / "experiment.toml").read_text(encoding="utf-8"))
