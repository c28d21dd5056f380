"""The page in headless Chromium. scripts/check-browser runs this."""
import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

FLAGS = ("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
         "--disable-component-update --disable-sync").split()

FIND_FAULTS = """
const faults = [];
if (document.documentElement.scrollWidth > arguments[0]) faults.push('it scrolls sideways');
for (const svg of document.querySelectorAll('figure > svg')) {
  const frame = svg.getBoundingClientRect(), earlier = [];
  for (const text of svg.querySelectorAll('text')) {
    const box = text.getBoundingClientRect(), name = svg.parentNode.id + ': ' + text.textContent;
    if (box.left < frame.left - 2 || box.right > frame.right + 2 || box.bottom > frame.bottom + 2)
      faults.push('clipped, ' + name);
    if (parseFloat(getComputedStyle(text).fontSize) * frame.width / svg.viewBox.baseVal.width < 9)
      faults.push('tiny, ' + name);
    if (earlier.some(other => Math.min(box.right, other.right) > Math.max(box.left, other.left) + 1
        && Math.min(box.bottom, other.bottom) > Math.max(box.top, other.top) + 4))
      faults.push('overlapped, ' + name);
    earlier.push(box);
  }
}
return faults;
"""


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    for flag in FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


@pytest.mark.parametrize("width", [360, 1400])
def test_the_page_reads_well_and_runs_nothing(browser, page, width):
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
        "width": width, "height": 800, "deviceScaleFactor": 1, "mobile": width < 500})
    browser.get(page.as_uri())
    browser.execute_script("document.querySelectorAll('details').forEach(it => it.open = true)")
    assert browser.execute_script("return document.querySelectorAll('figure > svg').length") > 10
    assert browser.execute_script("return document.querySelectorAll('figure text').length") > 100
    assert browser.execute_script(FIND_FAULTS, width) == []
    assert browser.title == "anonpram report" and browser.get_log("browser") == []
    shown = browser.execute_script("return document.body.innerText")
    assert "<img src=x> $\\frac{$ _&amp;" in shown
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []


def test_the_first_screen_has_an_answer_and_a_picture(anonpram, browser, saved, tmp_path):
    anonpram("report -o page.html", saved / "bench.json")
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
        "width": 1400, "height": 800, "deviceScaleFactor": 1, "mobile": False})
    browser.get((tmp_path / "page.html").as_uri())
    for part in (".answer", "figure > svg"):
        assert 800 > browser.execute_script(
            "return document.querySelector(arguments[0]).getBoundingClientRect().bottom", part)
