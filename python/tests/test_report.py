"""The HTML report, in headless Chromium."""

import json
import os
import shutil
from pathlib import Path

import pytest

webdriver = pytest.importorskip("selenium.webdriver")
By = pytest.importorskip("selenium.webdriver.common.by").By
pytestmark = pytest.mark.needs("chromium", "chromedriver")

FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-component-update --disable-sync"""


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in FLAGS.split() + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


@pytest.fixture
def report(browser, command, tmp_path):
    def open_report(*arguments, width=1280, scheme="light"):
        command("report", *arguments, "-o", tmp_path / "report.html")
        screen = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        feature = {"name": "prefers-color-scheme", "value": scheme}
        browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [feature]})
        browser.get((tmp_path / "report.html").as_uri())

    yield open_report
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []


def texts(browser, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map(node => node.textContent)"
    return browser.execute_script(script, selector)


def press(browser, label):
    browser.find_element(By.XPATH, f"//button[contains(., '{label}')]").click()


def pick(browser, selector):
    browser.execute_script("document.querySelector(arguments[0]).click()", selector)


def test_the_table_is_worst_first_and_sorts_and_filters(browser, report, mixed, records):
    paths = sorted(mixed.glob("*.jpg"))
    report(*paths)
    rows = {Path(row["path"]).name: row for row in records(*paths)}
    names = texts(browser, "td.name")
    scores = [rows[name]["ssimulacra2"] for name in names[1:] if rows[name]["ssimulacra2"]]
    assert sorted(names) == sorted(rows) and names[0] == "cut.jpg"
    assert len(scores) > 5 and scores == pytest.approx(sorted(scores), abs=1e-3)
    assert texts(browser, ".verdict .name") == [f"{mixed}/"]
    press(browser, "Bits/pixel")
    cheapest = min(rows, key=lambda name: rows[name]["bits_per_pixel"] or 99)
    assert texts(browser, "td.name")[0] == cheapest
    browser.find_element(By.TAG_NAME, "input").send_keys("HTML page")
    assert texts(browser, "td.name") == ["page.jpg"]
    labels = {"SSIMULACRA2", "PSNR, dB", "files", "libjpeg quality", "bits per pixel"}
    assert labels <= set(texts(browser, "svg text"))


def test_details_open_right_below_what_was_picked(browser, report, corpus):
    report(*corpus.glob("leaves-*.jpg"), "--details", "2")
    assert texts(browser, ".tile small")[0] == "leaves-q20.jpg"
    gap = """const [picked, view] = [arguments[0], '.file'].map(s => document.querySelector(s));
        return view.getBoundingClientRect().top - picked.getBoundingClientRect().bottom"""
    for selector, has_picture in [(".tile", True), ("tbody tr:nth-child(4)", False)]:
        pick(browser, selector)
        assert len(texts(browser, ".file")) == 1
        assert 0 <= browser.execute_script(gap, selector) < 20
        assert bool(texts(browser, ".file img")) == has_picture
    pick(browser, "tbody tr:nth-child(4)")
    assert texts(browser, ".file") == []


def test_a_damaged_file_has_its_place_marked_and_no_score(browser, report, mixed, records):
    report(mixed / "cut.jpg", mixed / "leaves-q20.jpg")
    assert texts(browser, ".tile b")[0] == "damaged"
    assert texts(browser, "tbody td")[1:4] == ["damaged", "\N{EN DASH}", "\N{EN DASH}"]
    pick(browser, ".tile")
    place = """const [line, picture] = ['.file .damage', '.file img'].map(
          selector => document.querySelector(selector).getBoundingClientRect());
        return 256 * (line.top - picture.top) / picture.height"""
    row = records(mixed / "cut.jpg")[0]["damage_y"]
    assert browser.execute_script(place) == pytest.approx(row, abs=1)


def test_a_set_has_its_total_saving_and_a_file_its_curve(browser, report, corpus, command):
    paths = [corpus / "leaves-q92.jpg", corpus / "leaves-q20.jpg"]
    advice = json.loads(command("advise", *paths, "--target", "70", "--format", "json"))
    report(*paths, "--target", "70")
    saved = sum(row["saved_bytes"] for row in advice)
    assert f"{saved / 1000:.1f} kB" in texts(browser, "main > .advice")[0]
    report(paths[0], "--target", "70")
    assert f"quality {advice[0]['advised_quality']} " in texts(browser, ".advice")[0]
    assert len(texts(browser, "circle.first")) > 50 and len(texts(browser, "circle.fit")) == 1


def test_a_file_has_its_verdict_maps_and_histograms(browser, report, corpus, records):
    path = corpus / "leaves-q45-then-q95.jpg"
    report(path)
    # Its true SSIMULACRA2 is 65.
    [verdict], facts = texts(browser, ".verdict"), " ".join(texts(browser, "dd"))
    assert verdict.startswith("Medium quality")
    assert f"{records(path)[0]['psnr_overall']:.1f} dB" in facts and "quality 45" in facts
    assert browser.execute_script("return document.querySelector('img').naturalWidth") == 384
    # Annex K's first row, at quality 95.
    assert texts(browser, ".heat button")[:8] == ["2", "1", "1", "2", "2", "4", "5", "6"]
    browser.find_element(By.CSS_SELECTOR, "[title='u=3, v=2']").click()
    assert texts(browser, "figcaption")[-1].startswith("Histogram of frequency u=3, v=2")


def test_names_and_metadata_stay_text(browser, report, corpus, tmp_path):
    markup = "<!--<script><img src=x onerror=alert(1)>&amp;{{7*7}}"
    comment = f"</script>{markup}".encode()
    file = (corpus / "leaves-q50.jpg").read_bytes()
    segment = b"\xff\xfe" + (len(comment) + 2).to_bytes(2) + comment
    (tmp_path / f"{markup}.jpg").write_bytes(file[:2] + segment + file[2:])
    report(tmp_path, corpus / "leaves-q92.jpg")
    pick(browser, ".tile")
    assert texts(browser, ".file h2") == [f"{tmp_path}/{markup}.jpg"]
    assert comment.decode() in " ".join(texts(browser, "dd"))


def test_it_fits_a_phone_and_follows_dark_mode(browser, report, mixed):
    report(mixed, width=360, scheme="dark")
    pick(browser, ".tile")
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 360
    background = browser.find_element(By.TAG_NAME, "body").value_of_css_property("background-color")
    assert int(background.split("(")[1].split(",")[0]) < 40


def test_every_public_file_can_be_shown(browser, report, shared):
    report(shared / "jpegs/pillow", shared / "jpegs/jpegsuite/baseline", "--details", "999")
    script = """const names = new Set();
        for (const next = [...document.querySelectorAll('.controls button')][1]; ; next.click()) {
          for (const name of document.querySelectorAll('td button')) {
            name.click();
            names.add(document.querySelector('.file h2').textContent);
          }
          if (next.disabled) return names.size;
        }"""
    assert browser.execute_script(script) > 80


def test_ten_thousand_files_make_a_small_page(browser, report, corpus, tmp_path):
    hundred = f"{corpus}/leaves-q20.jpg\n" + f"{corpus}/small-grey.jpg\n" * 99
    (tmp_path / "list").write_text(hundred * 100)
    report("--files-from", tmp_path / "list", "--details", "3")
    press(browser, "Next")
    assert texts(browser, "[role=status]") == ["51\N{EN DASH}100 of 10,000"]
    assert browser.execute_script("return document.querySelectorAll('*').length") < 2000
