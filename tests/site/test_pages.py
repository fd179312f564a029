"""Read every page in a browser, as a student would."""

import re
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect

from booktools import CHAPTERS, numbers, pages

pytestmark = pytest.mark.book

SCREENS = {"desktop": {"width": 1366, "height": 900}, "phone": {"width": 375, "height": 740}}

INSPECT = Path(__file__).with_name("inspect.js").read_text(encoding="utf-8")
THEME = """(theme) => {
  document.documentElement.dataset.theme = theme;
  document.getAnimations().forEach((animation) => animation.finish());
}"""
UNFOLD = """async () => {
  const still = "<style>*, ::before, ::after { transition: none !important; }</style>";
  document.head.insertAdjacentHTML("beforeend", still);
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  document.querySelectorAll("article details").forEach((e) => { e.open = true; });
  document.querySelectorAll(".toggle-hidden").forEach((e) => e.classList.remove("toggle-hidden"));
}"""


@pytest.mark.parametrize("name", pages())
def test_a_page_reads_well_on_each_screen_in_light_and_dark(page, site, faults, name):
    page.goto(f"{site}/chapters/{name}.html")
    page.evaluate(UNFOLD)
    # In this order each step changes one thing, and a long page is laid out the fewest times.
    for screen, theme in [
        ("desktop", "light"),
        ("phone", "light"),
        ("phone", "dark"),
        ("desktop", "dark"),
    ]:
        page.set_viewport_size(SCREENS[screen])
        page.evaluate(THEME, theme)
        faults += [f"{screen}, {theme}: {fault}" for fault in page.evaluate(INSPECT)]
    assert not faults, "\n".join(faults[:30])


def test_the_theme_follows_the_readers_setting(page, site):
    page.goto(f"{site}/chapters/bibliography.html")
    for theme in ("dark", "light"):
        page.emulate_media(color_scheme=theme)
        expect(page.locator("html")).to_have_attribute("data-theme", theme, timeout=60_000)


def test_the_inspection_finds_what_it_looks_for(page, site, faults):
    page.goto(f"{site}/chapters/bibliography.html")
    page.locator("article.bd-article").evaluate(
        "(e, html) => e.insertAdjacentHTML('beforeend', html)",
        '<span class="math">\\(x\\)</span><p style="color:#eee;width:4000px">pale</p>'
        '<img src="http://127.0.0.1:1/a.png">',
    )
    page.wait_for_function("[...document.images].every((image) => image.complete)")
    found = " ".join(page.evaluate(INSPECT) + faults)
    for kind in ("not typeset", "raw markup", "faint", "px wide", "no alt text", "outside request"):
        assert kind in found


@pytest.mark.parametrize("device", SCREENS)
def test_the_menu(page, site, device):
    page.set_viewport_size(SCREENS[device])
    page.goto(f"{site}/index.html")
    page.wait_for_url("**/chapters/index.html")
    link = page.locator(".bd-sidebar-primary a[href='heck.html']")
    toggle = page.locator(".header-article-items .primary-toggle")
    if device == "desktop":
        toggle.click()
    expect(link).not_to_be_in_viewport()
    toggle.click()
    link.click()
    expect(page.locator("article h1")).to_contain_text("Heck", timeout=60_000)


def test_the_search(page, site, faults):
    page.goto(f"{site}/chapters/index.html")
    page.locator(".search-button-field:visible").first.click()
    page.locator("input[name=q]:visible").fill("Pfaffian")
    page.keyboard.press("Enter")
    page.locator("#search-results a[href*='computing.html']").first.click()
    page.wait_for_url("**/computing.html*")
    assert not faults


class Links(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.targets, self.ids = set(), {""}
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        self.ids.add(attrs.get("id"))
        self.targets.update(filter(None, [attrs.get("href"), attrs.get("src")]))


def test_no_link_is_broken(html):
    parsed = {path: Links(path) for path in [*html.glob("*.html"), *html.glob("chapters/*.html")]}
    assert len(parsed) > len(pages())
    broken = []
    for path, links in parsed.items():
        for url in map(urlsplit, links.targets):
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            anchors = parsed[target].ids if target in parsed else {url.fragment}
            if not url.scheme and not (target.is_file() and unquote(url.fragment) in anchors):
                broken.append(f"{path.name}: {url.geturl()}")
    assert not broken


def test_every_released_anchor_is_still_on_its_page(html):
    released = (Path(__file__).parents[1] / "data" / "released-anchors.txt").read_text("utf-8")
    ids = {name: Links(html / "chapters" / f"{name}.html").ids for name in pages()}
    places = [line.split("#") for line in released.split()]
    assert not [f"{name}#{anchor}" for name, anchor in places if anchor not in ids[name]]


def test_an_old_address_leads_to_the_new_place(page, site):
    lines = (CHAPTERS / "moved.txt").read_text(encoding="utf-8").splitlines()
    old, new = next(line for line in lines if " notes-" in line).replace("#", ".html#").split()
    page.goto(f"{site}/chapters/{old}", wait_until="commit")
    page.wait_for_url(f"{site}/chapters/{new}", wait_until="commit")


def test_the_notebooks_numbers_are_those_that_sphinx_gave(html):
    texts = {name: (html / "chapters" / f"{name}.html").read_text("utf-8") for name in pages()}
    for label, target in numbers.labels().items():
        if target.kind != "section":
            anchor = f"equation-{label}" if target.kind == "equation" else label
            after = texts[target.page].partition(f' id="{anchor}"')[2]
            number = re.search(r'class="(?:eqno|caption-number)">[^<\d]*([\d.]*\d)', after)
            assert number[1] == target.title, label
