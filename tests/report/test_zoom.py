"""Zooming, panning and reloading the pages of a run, and what their plots then read."""
import re

import numpy as np

from report.user import SHIFT, UserTest, number, seconds
from score.generated import voice
from support.program import noise, read_wav, tone, write_wav

RATE = 48000
FOUR_BANDS = {"filterbank": {"type": "crossover", "frequencies_hz": [300, 1000, 5000]},
              "dynamics": {"threshold_db": -30, "ratio": 4}}
# A step to 20 dB above the threshold pulls the gain to -10 dB, with a time constant of 5 ms.
ATTACK = {"dynamics": {"threshold_db": -26.0206, "ratio": 2, "attack_ms": 5, "release_ms": 50}}


def step(at_s, length_s):
    return np.where(np.arange(round(length_s * RATE)) < at_s * RATE, 0.001, 0.5)


def numbers(line):
    return [number(text) for text in re.findall(r"[−+]?\d+\.\d+", line)]


class ZoomTest(UserTest):
    def assert_view(self, start, end):
        np.testing.assert_allclose(self.user.view(), [start, end], atol=0.06)

    def assert_attack_shows(self, at_s):
        user = self.user
        for _ in range(6):
            start, end = user.view()
            user.wheel("#gain .marks", (at_s + 0.004 - start) / (end - start), -380)
        for _ in range(3):
            user.press("+" if np.diff(user.view())[0] > 0.015 else "x")
        start, end = user.view()
        self.assertLess(end - start, 0.015)
        checked = 0
        for across in np.linspace(0.03, 0.97, 12):
            time, _, _, _, applied = user.read("gain", across)
            late = np.array([seconds(time)[0] - at_s + shift for shift in (0.00105, -0.00105)]).clip(0)
            least, most = -10 * (1 - np.exp(-late / 0.005))
            self.assertTrue(least - 0.06 <= min(numbers(applied)) <= max(numbers(applied)) <= most + 0.06, applied)
            checked += -9 < least and most < 0
        self.assertGreater(checked, 2)

    def test_a_wide_column_shows_its_mean_beside_its_range_at_every_zoom(self):
        # The gain is 0.1 and 1 in turn, for 1 ms each.
        samples = np.where(np.arange(8000 * 120) % 16 < 8, 0.5, 0.001)
        dynamics = {"threshold_db": -50, "ratio": "inf", "range_db": 20, "knee_db": 0, "attack_ms": 0, "release_ms": 0}
        self.inspect(samples, {"dynamics": dynamics}, "--stem-stages", "sum", rate=8000)
        mean = 20 * np.log10(0.55)
        for _ in range(4):
            np.testing.assert_allclose(numbers(self.user.read("gain", 0.5)[-1]), [mean, -20, 0], atol=0.3)
            np.testing.assert_allclose(numbers(self.user.read("heat", 0.5)[-1]), [mean], atol=0.3)
            self.user.press("+")
            self.user.settle()
        self.user.value("document.getElementById('extremes').click()")
        self.assertEqual(numbers(self.user.read("heat", 0.5)[-1]), [-20])

    def test_the_limiter_is_drawn_and_told_as_in_the_terminal(self):
        write_wav(self.folder / "in.wav", np.concatenate([tone(1000, 0.1, 2), tone(1000, 0.5, 2)]))
        said = self.bandpress("process", "in.wav", "out.wav", "-p", "loud", "--ceiling", -12,
                              "--set", "output.gain_db=0.25", "--report", "report.html").stderr
        self.open("report.html", height=2200)
        self.assertEqual([numbers(self.user.read("limiter", at)[-1])[0] for at in (0.25, 0.75)], [0, -6.2])
        line = next(line for line in said.split("\n") if "limiter" in line)
        self.assertEqual(numbers(self.user.text("#delivery-facts")), numbers(line.replace("-", "−")))

    def test_stems_show_an_attack_by_the_millisecond(self):
        self.inspect(step(17, 20), ATTACK, "--stem-stages", "delta")
        self.assert_attack_shows(17)

    def test_so_does_the_report_of_an_excerpt_at_the_times_of_the_whole(self):
        self.process(step(130, 145), ATTACK, "--report", "report.html", "--start", "2:01", "--duration", 20)
        self.open("report.html")
        self.assert_view(121, 141)
        self.assert_attack_shows(130)
        self.assertEqual(len([url for url in self.user.requests() if url.startswith("file")]), 1)

    def test_a_click_of_one_sample_shows_at_every_zoom(self):
        samples = np.zeros(80 * 8000)
        samples[70 * 8000] = -0.5
        self.inspect(samples, {}, "--stem-stages", "gain", rate=8000)
        for _ in range(6):
            peak = self.user.value("""Math.min(...spansOf(data.plots.input.waveform,
                runPage.timeline.plots[1].chart, MILLIONTHS).map(span => span[2]))""")
            self.assertAlmostEqual(peak, -0.5, delta=1e-4)
            start, end = self.user.view()
            self.user.wheel("#waveform .marks", (70 - start) / (end - start), -400)

    def test_wheel_drag_pinch_keys_and_strip_move_all_plots_together(self):
        self.process(noise(0.3, 16, rate=8000), {}, "--report", "report.html", rate=8000)
        self.open("report.html")
        user = self.user
        user.wheel("#heat .marks", 0.25, -200)
        self.assert_view(2, 10)
        user.drag("#level .marks", 0.75, 0.5)
        self.assert_view(4, 12)
        user.pinch("#waveform .marks", (0.4, 0.6), (0.3, 0.7))
        self.assert_view(6, 10)
        user.press("ArrowRight", "+")
        self.assert_view(8, 10)
        for plot in "heat", "level", "gain", "waveform", "loudness":
            self.assertAlmostEqual(seconds(user.read(plot, 0.25)[0])[0], 8.5, delta=0.06)
        user.click("#strip", 0.25)
        self.assert_view(3, 5)
        user.drag("#strip", 0.25, 1.0)
        self.assert_view(14, 16)
        user.press("0")
        self.assert_view(0, 16)
        user.drag("#strip", 0.5, 0.75)
        self.assert_view(8, 12)

    def test_a_reload_after_another_run_keeps_the_place(self):
        user = self.user
        self.inspect(noise(0.3, 4), FOUR_BANDS)
        user.click("#heat .marks", 0.5, 0.6)
        user.press("+", "5", "m")
        user.drag("#gain .marks", 0.25, 0.75, SHIFT)
        user.click("#theme")
        shown = "#view, #clock, #loop, #band-title, #theme, [aria-pressed=true] span, #match[aria-pressed=false]"
        before = user.texts(shown)
        self.assert_view(1, 3)
        self.assertAlmostEqual(user.position(), 2, delta=0.011)
        self.assertIn("Band 2", user.text("#band-title"))
        self.assertIn("Band out", before)
        self.process(noise(0.3, 4), FOUR_BANDS, "--stems", "stems", "--set", "dynamics.ratio=8")
        user.reload()
        self.assertEqual(user.texts(shown), before)
        self.assertIn("ratio=8", user.text("#command"))

    def test_the_page_opens_on_a_band_with_stems_and_keys_work_in_its_menu(self):
        self.inspect(tone(100, 0.5, 4), FOUR_BANDS, "--stem-bands", "3")
        user = self.user
        user.value("byId('band').focus()")
        user.press("4", "+", "ArrowRight")
        self.assertIn("Band 3", user.text("#band-title"))
        self.assertEqual(user.texts("#sources [aria-pressed=true] span"), ["Band in"])
        self.assert_view(1.5, 3.5)
        user.press("ArrowDown", " ")
        self.assertIn("Band 4", user.text("#band-title"))
        self.assertEqual(user.texts("#sources [aria-pressed=true] span, #play"), ["Pause", "Output"])

    def test_every_label_of_an_axis_is_whole(self):
        self.process(np.zeros(600 * 8000), {}, "--report", "report.html", rate=8000)
        self.open("report.html")
        labels = self.user.value("""{
            const labels = [], pen = document.querySelector("#gain canvas").getContext("2d");
            pen.fillText = (text, x) => labels.push([text, pen.canvas.width - x - pen.measureText(text).width / 2]);
            byId("theme").click();
            labels.filter(([text]) => text.includes(":"));
        }""")
        self.assertIn("10:00", dict(labels))
        self.assertGreaterEqual(min(room for _, room in labels), 0)


class PlotTest(UserTest):
    def read_at(self, plot, hz):
        axis = self.user.value(f"runPage.charts.find(chart => chart.canvas.parentNode.id === '{plot}').plot.x")
        width = self.user.value(f"byId('{plot}').clientWidth")
        share = np.log(hz / axis["min"]) / np.log(axis["max"] / axis["min"])
        self.user.hover(f"#{plot} canvas", (56 + share * (width - 68)) / width)
        return [numbers(line) for line in self.user.text("#readout").split("\n")[1:]]

    def test_the_spectrum_shows_each_tone_and_what_the_preset_did_to_it(self):
        samples = np.stack([tone(100, 0.5, 2), tone(8000, 0.05, 2), tone(100, 0.5, 2)], 1)
        preset = {"filterbank": {"type": "crossover", "frequencies_hz": [1000]}, "bands": {"2": {"makeup_db": -12}}}
        self.process(samples, preset, "--report", "report.html")
        self.open("report.html", height=2400)
        low, high = 10 * np.log10([0.5 ** 2 / 2 * 2 / 3, 0.05 ** 2 / 2 / 3])
        np.testing.assert_allclose(self.read_at("spectrum", 100), [[low], [low]], atol=0.11)
        np.testing.assert_allclose(self.read_at("spectrum", 8000), [[high], [high - 12]], atol=0.11)
        self.assertAlmostEqual(self.read_at("change", 8000)[1][0] - self.read_at("change", 100)[1][0], -12, delta=0.21)

    def test_the_loudness_of_an_excerpt_does_not_rise_from_silence(self):
        self.process(tone(1000, 0.1, 6), {}, "--report", "report.html", "--start", 2)
        self.open("report.html")
        for line in self.user.read("loudness", 0.04)[1:]:
            self.assertAlmostEqual(numbers(line)[0], -23.0, delta=0.15)

    def test_each_unlinked_channel_shows_what_it_learned(self):
        talk = tone(1000, 0.5, 8) * (np.arange(8 * RATE) // RATE % 2)
        samples = (talk[:, None] + noise(0.001 * 3 ** 0.5, 8)) * [1, 0.1]
        dynamics = {"mode": "expand", "threshold_db": 10, "ratio": 2, "detector": {"type": "rms", "window_ms": 30}}
        self.inspect(samples, {"link": "none", "levels": {"reference": "noise"}, "dynamics": dynamics})
        self.user.value("byId('section').focus()")
        for floor in -60, -80:
            facts = self.user.text("#band-facts").replace("−", "-")
            for name, level in ("threshold", floor + 10), ("noise floor", floor):
                self.assertAlmostEqual(float(re.search(name + r" (\S+) dBFS", facts)[1]), level, delta=0.5)
            self.user.press("ArrowDown")

    def test_the_gain_of_the_leveller_is_a_stem_and_a_curve(self):
        words = voice(150, 9).samples[:8 * RATE]
        samples = np.vstack([words, 0.2 * words]) + noise(1e-4, 16)
        output = self.inspect(samples, {"leveller": {"window_ms": 3000}}, "--stem-stages", "leveller,delta")
        gain = read_wav(self.folder / "stems" / "leveller.wav")[0]
        np.testing.assert_allclose(samples * gain, output, atol=1e-6)
        self.assertLess(np.abs(read_wav(self.folder / "stems" / "delta.wav")[0]).max(), 1e-6)
        shown = [numbers(self.user.read("leveller", time / 16)[1])[0] for time in (3.375, 11.0)]
        np.testing.assert_allclose(shown, 20 * np.log10(gain[[162000, 528000], 0]), atol=0.2)
        self.assertAlmostEqual(20 * np.log10(gain[8 * RATE:].mean() / gain[:8 * RATE].mean()), 14, delta=1)
