"""The page as headless Chromium lays it out, light and dark."""

import os
import re
import shutil
from pathlib import Path

import pytest
from installed import needs
from selenium import webdriver
from selenium.webdriver.common.by import By

from banditproof.verify import Verdict
from banditproof.verify.claims.result import ClaimResult, Dependent, ProofCheck
from banditproof.verify.cli import main
from banditproof.verify.reports import entries, report_files

pytestmark = [needs("chromium", "chromium"), needs("chromedriver", "chromium-driver")]

EXAMPLES = Path(__file__).parents[3] / "examples"
QUIET = "background-networking", "component-update", "gpu", "quic", "sync", "dev-shm-usage"
COMMANDS = {
    "check": ["check", EXAMPLES / "halve.py"],
    "verify": ["verify", "lp.combine", "lp.chain.printed", "--jobs", 1],
    "audit": ["audit", EXAMPLES / "tiny_entry.mps", "--solver", "highs"],
}


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in "headless", "no-first-run", *(f"disable-{x}" for x in QUIET):
        options.add_argument(f"--{flag}")
    if as_root:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    for name, words in COMMANDS.items():
        main(list(map(str, [*words, "--out", folder, "--html", folder / f"{name}.html"])))
    return folder


def show(browser, path, *, scheme="light", width=1100):
    features = [{"name": "prefers-color-scheme", "value": scheme}]
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})
    screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    browser.get(path.as_uri())
    for summary in browser.find_elements(By.TAG_NAME, "summary"):
        summary.click()


def luminance(colour):
    """As WCAG 2 defines it."""
    parts = (int(part) / 255 for part in re.findall(r"[0-9]+", colour)[:3])
    red, green, blue = (c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in parts)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


COLOURS = """
const probe = document.body.appendChild(document.createElement("i"));
probe.style.color = "Canvas";
const inks = [...document.querySelectorAll("h1, td, th, a, p, code, span, li, text")]
    .map(each => getComputedStyle(each)[each.tagName == "text" ? "fill" : "color"]);
return [getComputedStyle(probe).color, [...new Set(inks)]];
"""


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_all_text_stands_out_from_its_background(browser, pages, scheme):
    for name in COMMANDS:
        show(browser, pages / f"{name}.html", scheme=scheme)
        paper, inks = browser.execute_script(COLOURS)
        assert (luminance(paper) < 0.5) == (scheme == "dark")
        assert len(inks) > 1
        for ink in inks:
            darker, lighter = sorted(map(luminance, (paper, ink)))
            assert (lighter + 0.05) / (darker + 0.05) >= 4.5, (name, ink)


SPILLS = """
const within = (a, b) => a.left >= b.left && a.right <= b.right && a.top >= b.top
    && a.bottom <= b.bottom;
return [...document.querySelectorAll("svg text")].map(text => [text.textContent, within(
    text.getBoundingClientRect(),
    (text.parentNode.querySelector(":scope > rect") || text.closest("svg")).getBoundingClientRect(),
)]);
"""


@pytest.mark.parametrize("name", ["check", "verify"])
def test_each_label_lies_within_its_box(browser, pages, name):
    show(browser, pages / f"{name}.html")
    labels = browser.execute_script(SPILLS)
    assert len(labels) >= 3
    assert [words for words, fits in labels if not fits] == []


@pytest.mark.parametrize("name", COMMANDS)
def test_a_phone_needs_no_sideways_scrolling_and_nothing_is_fetched(browser, pages, name):
    show(browser, pages / f"{name}.html", width=375)
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 375
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
    assert browser.get_log("browser") == []


def test_a_users_markup_is_shown_and_not_obeyed(browser, tmp_path):
    words = "</pre></svg><img src=x><b>"
    lemmas = Dependent(words, ()), Dependent("b", (0,))
    proof = ProofCheck(lemmas, {}, (), (), 1, {}, {})
    result = ClaimResult(
        words,
        Verdict.REFUTED,
        words,
        (words,),
        paper=words,
        statement=words,
        case=words,
        proof=proof,
    )
    entry = entries.of_result(result)
    report_files.save(words, [entry], tmp_path / "r.html", None)
    show(browser, tmp_path / "r.html")
    assert browser.find_elements(By.CSS_SELECTOR, "img, b") == []
    assert browser.find_element(By.TAG_NAME, "body").text.count(words) == 8
