"""The test bench, on settings whose results follow from equations."""
import math
from xml.etree import ElementTree

import numpy as np

from support.program import ProgramTest, read_wav, rms_db, tone

CLEAN = {"threshold_db": -30, "ratio": 4, "attack_ms": 20, "release_ms": 80, "detector": {"type": "hilbert"}}
SVG = "{http://www.w3.org/2000/svg}"


class Generate(ProgramTest):
    def generate(self, signal, *words):
        self.bandpress("generate", signal, "out.wav", "--overwrite", *words)
        return read_wav(self.folder / "out.wav")[0][:, 0]

    def test_tone(self):
        np.testing.assert_allclose(self.generate("tone", "--frequency", 441, "--duration", 0.5, "--rate", 8000), tone(441, 0.1, 0.5, 8000), atol=1e-7)

    def test_steps(self):
        steps = self.generate("steps", "--from", -40, "--to", 0, "--points", 3).reshape(3, -1)
        np.testing.assert_allclose(abs(steps).max(axis=1), [0.01, 0.1, 1], rtol=1e-6)

    def test_the_ansi_step_goes_from_55_to_90_db_spl_and_back(self):
        spl = np.repeat([55, 90, 55], [9600, 14400, 24000])
        np.testing.assert_allclose(self.generate("ansi"), tone(2000, 2 ** 0.5, 1) * 10 ** ((spl - 119) / 20), atol=1e-7)

    def test_sweeps(self):
        t = np.arange(48000) / 48000
        words = ["--from", 100, "--to", 1600, "--duration", 1, "--level", 0]
        np.testing.assert_allclose(self.generate("sweep", *words), np.sin(2 * np.pi * 100 * (16 ** t - 1) / math.log(16)), atol=1e-4)
        np.testing.assert_allclose(self.generate("sweep", *words, "--linear"), np.sin(2 * np.pi * (100 * t + 750 * t * t)), atol=1e-4)

    def test_impulse(self):
        np.testing.assert_array_equal(self.generate("impulse"), np.arange(48000) == 24000)

    def test_noise_is_white_and_follows_its_seed(self):
        first = self.generate("noise")
        self.assertAlmostEqual(rms_db(first), -20, delta=0.05)
        self.assertLess(abs(np.corrcoef(first[1:], first[:-1])[0, 1]), 0.01)
        np.testing.assert_array_equal(self.generate("noise"), first)
        self.assertLess(abs(np.corrcoef(self.generate("noise", "--seed", 2), first)[0, 1]), 0.01)

    def test_refusals(self):
        for words, cause in [(["--frequency", 24000], "below 24000 Hz"), (["--seed", 1], "--seed"), (["--duration", 0], "--duration"),
                             (["--duration", 3600], "shorten"), (["--rate", 0], "--rate")]:
            self.assertIn(cause, self.bandpress("generate", "tone", "out.wav", *words, status=2).stderr)
        self.assertFalse(list(self.folder.iterdir()))
        self.generate("tone")
        self.assertIn("--overwrite", self.bandpress("generate", "tone", "out.wav", status=1).stderr)


class Measure(ProgramTest):
    def measure(self, test, preset, *words):
        return self.result("measure", test, "-p", self.preset(preset), *words)

    def test_response_is_that_of_linkwitz_riley(self):
        columns = self.measure("response", {"filterbank": {"type": "crossover", "frequencies_hz": [1000]}}, "--to", 4000)["columns"]
        half = np.pi * np.array(columns["frequency_hz"]) / 48000
        w = np.tan(half) / math.tan(math.pi / 48)
        np.testing.assert_allclose(columns["band01_db"], -20 * np.log10(1 + w ** 4), atol=0.001)
        np.testing.assert_allclose(np.unwrap(np.radians(columns["sum_phase_deg"])), -2 * np.arctan2(2 ** 0.5 * w, 1 - w * w), atol=1e-4)
        delay = 2 ** 1.5 * (1 + w * w) / (1 + w ** 4) * w / np.sin(2 * half) / 48
        np.testing.assert_allclose(columns["sum_delay_ms"], delay, atol=1e-4)

    def test_curve(self):
        columns = self.measure("curve", {"dynamics": CLEAN}, "--points", 9)["columns"]
        levels = np.linspace(-80, 0, 9)
        np.testing.assert_allclose(columns["output_db"], levels - 0.75 * np.maximum(levels + 30, 0), atol=0.005)

    def test_relative_levels_duckers_and_single_channels(self):
        for preset, words, gain in [({"dynamics": CLEAN, "levels": {"reference": "loudness"}, "output": {"loudness_lufs": -16}}, [], -24.75),
                                    ({"dynamics": {**CLEAN, "mode": "duck"}, "output": {"add_sidechain": True}}, [], -7.5),
                                    ({"link": "none", "channels": {"2": {"dynamics": CLEAN}}}, [], 0),
                                    ({"link": "none", "channels": {"2": {"dynamics": CLEAN}}}, ["--channel", 2], -7.5)]:
            self.assertAlmostEqual(self.measure("curve", preset, "--from", -20, *words)["columns"]["gain_db"][0], gain, delta=0.005)

    def test_distortion_of_a_clipper(self):
        clipper = {"dynamics": {"mode": "limit", "threshold_db": -12, "attack_ms": 0, "release_ms": 0}}
        columns = self.measure("thd", clipper, "--against", "level", "--from", -18, "--points", 4, "--frequency", 101)["columns"]
        for level, thd in zip([-18, -12, -6, 0], columns["thd_percent"]):
            power = abs(np.fft.rfft(np.clip(tone(101, 10 ** ((level + 12) / 20), 1), -1, 1))[101::101]) ** 2
            self.assertAlmostEqual(thd, 100 * math.sqrt(power[1:].sum() / power.sum()), delta=0.001)

    def test_the_map_agrees_with_single_settings(self):
        preset = {"dynamics": {"threshold_db": -30, "attack_ms": 1, "release_ms": 10}}
        words = ["--frequency", 100, "--from", 1, "--to", 10, "--points", 2]
        times, attack, release = (self.measure("thd", preset, "--against", name, *words)["columns"] for name in ("times", "attack", "release"))
        self.assertEqual((times["attack_ms"], times["release_ms"]), ([1, 10, 1, 10], [1, 1, 10, 10]))
        self.assertEqual(times["thd_percent"][2:], attack["thd_percent"])
        self.assertEqual(times["thd_percent"][::2], release["thd_percent"])
        self.assertEqual(times["thd_percent"][2], self.measure("thd", preset, "--frequency", 100)["columns"]["thd_percent"][0])
        self.assertGreater(times["thd_percent"][0], 2 * times["thd_percent"][3])

    def test_step_finds_the_time_constants(self):
        step = self.measure("step", {"dynamics": CLEAN})
        for name, value, within in [("gain_change_db", -15, 0.005), ("attack_ms", 20, 0.3), ("release_ms", 80, 0.3), ("overshoot_db", 15, 0.3),
                                    ("undershoot_db", 15, 0.3)]:
            self.assertAlmostEqual(step[name], value, delta=within, msg=name)
        self.assertIsNone(self.measure("step", {})["attack_ms"])

    def test_standard_times_follow_from_the_change_in_gain(self):
        preset = {"levels": {"reference": "spl", "full_scale_spl_db": 100}, "dynamics": {**CLEAN, "threshold_db": 40}}
        for words, high, attack, release in [([], 90, 3, 4), (["--iec"], 80, 2, 2)]:
            step, change = self.measure("ansi", preset, *words), 0.75 * (high - 55)
            self.assertAlmostEqual(step["attack_ms"], 20 * math.log(change / attack), delta=0.5)
            self.assertAlmostEqual(step["release_ms"], 80 * math.log(change / release), delta=0.5)
            self.assertAlmostEqual(max(step["columns"]["input_spl_db"]), high)
            self.assertAlmostEqual(step["columns"]["output_spl_db"][0], 55 - 0.75 * (15 + 10 * math.log10(2)), delta=0.01)

    def test_text_csv_and_json_agree(self):
        words = ["measure", "curve", "-p", "erb-compressor", "--points", 3]
        columns = self.result(*words)["columns"]
        for extra, separator in [([], None), (["--csv"], ",")]:
            names, *rows = (line.split(separator) for line in self.bandpress(*words, *extra).stdout.decode().splitlines())
            self.assertEqual(names, list(columns))
            np.testing.assert_allclose(np.array(rows, float).T, list(columns.values()), rtol=1e-5)

    def test_plots_have_units_and_keep_names_as_text(self):
        name = self.preset({"dynamics": {"threshold_db": -30}}, "<b>&'.json")
        for words, labels in [(["response"], ["Frequency (Hz)", "Delay (ms)", "sum"]), (["curve"], ["Output level (dBFS)"]),
                              (["thd", "--against", "times", "--points", 2], ["THD (%)", "Attack (ms)", "Release (ms)"]),
                              (["ansi"], ["Level (dB SPL)", "Time (ms)"]), (["sweep"], ["Gain (dB)", "1000"])]:
            self.bandpress("measure", *words, "-p", name, "--plot", "plot.svg", "--overwrite")
            texts = [text.text or "" for text in ElementTree.parse(self.folder / "plot.svg").iter(SVG + "text")]
            self.assertTrue(texts[0].startswith("<b>&'"))
            self.assertLessEqual(set(labels), set(texts))

    def test_refusals(self):
        for words, cause in [(["curve", "--level", 0], "--level"), (["step", "--from", 0], "--to"), (["step", "--iec"], "--iec"),
                             (["curve", "--points", 0], "--points"), (["curve", "--csv", "--json"], "choose one"),
                             (["response", "--to", 30000], "half the rate"), (["curve", "--plot", "a.png"], ".svg")]:
            self.assertIn(cause, self.bandpress("measure", *words, "-p", "erb37", status=2).stderr)
