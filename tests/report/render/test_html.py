import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

from tests.report.tables import HOSTILE, MARKUP, MATHS
from tests.tables import skewed

BROWSER = (
    shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += data


def test_users_text_stays_text_in_html_and_the_terminal():
    report = HOSTILE.split.report([MARKUP, "train", MATHS] * 20)
    for html in (report.to_html(), report._repr_html_()):
        page = Page(html)
        assert not page.tags & {"img", "script", "link"}
        assert not page.attributes & {"src", "href", "onerror"}
        assert MARKUP in page.text
        assert MATHS in page.text
    assert "'<b>'" in Page(HOSTILE.split.support()._repr_html_()).text
    assert "\x1b" not in repr(HOSTILE.rename(columns={MARKUP: "\x1b[2J"}).split.support().report())


@pytest.mark.skipif(not BROWSER and not os.environ.get("CI"), reason="needs Chromium")
@pytest.mark.parametrize("dark", [False, True])
@pytest.mark.slow
def test_a_browser_shows_a_wide_report_legibly(tmp_path, dark):
    data = pd.concat([HOSTILE, pd.DataFrame(skewed(60, 197))], axis=1)
    page, picture = tmp_path / "report.html", tmp_path / "report.png"
    page.write_text(data.split.support().report().to_html())
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += [
        f"--user-data-dir={tmp_path / 'profile'}",
        f"--blink-settings=preferredColorScheme={int(not dark)}",
    ]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    flags += ["--window-size=1100,800", f"--screenshot={picture}", "--dump-dom", page.as_uri()]
    shown = subprocess.run([BROWSER, *flags], capture_output=True, text=True, timeout=120).stdout
    assert shown.count("<svg") == 199
    assert "img" not in Page(shown).tags
    assert MARKUP in Page(shown).text
    headline = plt.imread(picture)[20:50, 20:250, :3].mean(axis=-1)
    assert (np.median(headline) < 0.5) == dark
    assert np.ptp(headline) > 0.7


def test_the_page_can_be_saved(tmp_path):
    report = HOSTILE.split.parts([30, 20, 10]).report()
    assert report.to_html(tmp_path / "report.html") is None
    assert (tmp_path / "report.html").read_text() == report.to_html()


def test_only_figures_far_from_a_random_splits_are_shaded():
    data = pd.DataFrame({"x": np.arange(100.0)})
    shaded = re.findall('class="marked">(.*?)<', data.split.report(data.index >= 80).to_html())
    assert "89.5" in shaded
    assert 'class="marked"' not in data.split.report(data.index % 5 == 2).to_html()


def test_the_test_part_keeps_its_colour_beside_a_valid_part():
    def colour_of_test(labels):
        page = pd.DataFrame({"x": range(6)}).split.report(labels).to_html()
        return re.search(r'background:(#\w+)"></span>test', page)[1]

    assert colour_of_test(["train", "valid", "test"] * 2) == colour_of_test(["train", "test"] * 3)
