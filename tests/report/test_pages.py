import json
import re
import unittest

import numpy as np

from report.browser import CHROMIUM, Browser
from support.program import ROOT, ProgramTest, noise, read_wav, tone, write_wav

TWO_BANDS = {"filterbank": {"type": "crossover", "frequencies_hz": [1000]},
             "dynamics": {"threshold_db": -30, "ratio": 4, "detector": {"type": "rms", "window_ms": 50}}}
MARKUP = "<img src=x onerror=alert(1)>{{data}}<!--<script>"


def two_tones():
    """The upper tone drops by 10 dB halfway."""
    return tone(200, 0.1, 4) + np.concatenate([tone(5000, 0.5, 2), tone(5000, 0.158, 2)])


class PageFileTest(ProgramTest):
    def report(self, samples, preset, **options):
        self.process(samples, preset, "--report", "report.html", **options)
        html = (self.folder / "report.html").read_text()
        return html, json.loads(re.search(r'id="data">(.*?)</script>', html)[1])

    def test_the_page_holds_its_source_files_unchanged(self):
        html, _ = self.report(tone(200, 0.1, 0.1), TWO_BANDS)
        folder = ROOT / "src" / "report" / "page"
        names = re.findall(r"{{(\w+\.\w+)}}", (folder / "run.html").read_text())
        self.assertIn("run_page.js", names)
        for name in names:
            for part in re.split(r"{{.*?}}", (folder / name).read_text()):
                self.assertIn(part, html)

    def test_a_click_of_one_sample_survives(self):
        samples = np.zeros(480000)
        samples[123457] = -0.5
        plots = self.report(samples, {"dynamics": {"threshold_db": -26, "ratio": 2, "attack_ms": 0, "release_ms": 0}})[1]["plots"]
        band = plots["sections"][0][0]
        self.assertEqual(min(plots["input"]["waveform"]["least"]), -500000)
        self.assertEqual((max(band["level"]["most"]), min(band["gain"]["least"])), (-60, -100))
        self.assertEqual(np.argmin(band["gain"]["least"]), int(123457 / 48000 / band["gain"]["step_s"]))

    def test_crossover_bands_are_drawn_as_linkwitz_riley_filters(self):
        plots = self.report(tone(200, 0.1, 0.1), TWO_BANDS)[1]["plots"]
        low = np.array(plots["sections"][0][0]["response"]) / 10
        warped = np.tan(np.pi * np.geomspace(*plots["response_hz"], len(low)) / 48000) / np.tan(np.pi * 1000 / 48000)
        np.testing.assert_allclose(low, np.maximum(-60, -20 * np.log10(1 + warped ** 4)), atol=0.06)

    def test_the_size_does_not_follow_the_length(self):
        preset = {"filterbank": {"type": "erb"}, "dynamics": {"threshold_db": -70, "ratio": 4}}
        short, long = (len(self.report(noise(0.3, seconds), preset)[0]) for seconds in (4, 40))
        self.assertLess(long, min(3e6, 1.1 * short))


@unittest.skipUnless(CHROMIUM, "Chromium is not installed")
class BrowserTest(ProgramTest):
    @classmethod
    def setUpClass(cls):
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)

    def tearDown(self):
        self.assertEqual(self.browser.errors(), [])

    def inspect(self, *words, samples=None, preset=None, **view):
        self.process(two_tones() if samples is None else samples, preset or TWO_BANDS, "--stems", "stems", *words)
        self.browser.open(self.folder / "stems" / "index.html", **view)

    def test_hovering_reads_the_value_of_the_stem(self):
        self.inspect()
        gain = read_wav(self.folder / "stems" / "band02_gain.wav")[0][:, 0]
        readings = []
        for across in 0.3, 0.9:
            self.browser.hover("#heat canvas", across, 0.2)
            readout = self.browser.texts("#readout")[0].replace("−", "-")
            time, shown = map(float, re.fullmatch(r"(\S+) s\nBand 2 .*\nmean gain (\S+) dB", readout).groups())
            self.assertAlmostEqual(shown, 20 * np.log10(gain[round(time * 48000)]), delta=0.06)
            readings.append(shown)
        self.assertAlmostEqual(readings[1] - readings[0], 7.5, delta=0.2)

    def test_stems_that_were_not_written_are_not_offered(self):
        self.inspect("--stem-stages", "gain,out")
        self.assertEqual(self.browser.texts("#sources button:enabled span"), ["Input", "Output", "Band out"])

    def test_every_plot_answers_at_phone_width_even_for_silence(self):
        for samples in two_tones(), np.zeros(4800), np.zeros(0):
            self.inspect("--report", "report.html", samples=samples, preset={"chain": [TWO_BANDS, {}]}, width=360, height=3200, theme="dark")
            self.assertEqual(self.browser.value("[document.documentElement.scrollWidth, themed('page')]"), [360, "#0f1318"])
            for plot in "heat", "waveform", "loudness", "level", "gain", "spectrum", "change", "curve", "response":
                self.browser.hover(f"#{plot} canvas")
                self.assertRegex(self.browser.texts("#readout:not([hidden])")[0], "dB|LUFS")

    def test_markup_stays_text_and_nothing_is_fetched(self):
        write_wav(self.folder / f"{MARKUP}.wav", two_tones())
        preset = self.preset({**TWO_BANDS, "description": "</script>" + MARKUP})
        self.bandpress("process", f"{MARKUP}.wav", "out.wav", "-p", preset, "--report", "report.html")
        self.browser.open(self.folder / "report.html")
        for selector in "#title", "#subtitle", "#command", "#preset":
            self.assertIn(MARKUP, self.browser.texts(selector)[0])
        self.assertEqual(self.browser.texts("img, audio"), [])
        self.assertEqual([url for url in self.browser.requests() if url != "data:,"], [(self.folder / "report.html").as_uri()])

    def test_a_batch_lists_failures_then_outliers_and_sorts(self):
        (self.folder / "in").mkdir()
        for name, amplitude in ("a", 0.11), ("b", 0.1), ("c", 0.12), ("faint", 0.003):
            write_wav(self.folder / "in" / f"{name}.wav", tone(1000, amplitude, 1))
        (self.folder / "in" / f"z{MARKUP}.wav").write_text("not audio")
        self.bandpress("batch", "in", "--out-dir", "out", "-p", self.preset({}), "--report", "batch.html", status=1)
        self.browser.open(self.folder / "batch.html")
        initials = lambda: "".join(path[len("in/")] for path in self.browser.texts("td:first-child"))
        self.assertEqual(initials(), "zfabc")
        self.assertIn(MARKUP, self.browser.texts("td")[0])
        for order in "fbacz", "cabfz":
            self.browser.click("th:nth-child(5) button")
            self.assertEqual(initials(), order)
