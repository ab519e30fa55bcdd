"""Prescriptions, measured on processed tones against the published formulas."""
import json
from xml.etree import ElementTree

import numpy as np

from support.program import ProgramTest, rms_db, tone

FULL_SCALE = 119
HERTZ = [250, 500, 750, 1000, 1500, 2000, 3000, 4000, 6000]
N3 = [35, 35, 35, 40, 45, 50, 55, 60, 65]
S2 = [20, 20, 22.5, 25, 35, 55, 75, 95, 95]
EDGES = np.round((np.exp(np.log(1.437) + 0.11 * np.arange(36)) - 1) / 0.00437)
THIRDS = np.array([63, 80, 100, 125, 160, 200, 250, 315, 400, 500, 630, 800, 1000, 1250, 1600, 2000, 2500, 3150, 4000,
                   5000, 6300, 8000])
SPEECH = np.array([38.6, 43.5, 54.4, 57.7, 56.8, 60.2, 60.3, 59.0, 62.1, 62.1, 60.5, 56.8, 53.7, 53.0, 52.0, 48.7, 48.1,
                   46.8, 45.6, 44.5, 44.3, 43.7])
ZERO_HL = [11.4, 4.4, 2.4, 2.4, 2.2, -1.3, -5.6, -5.4, 4.4]


def nal_r(ear, i, _):
    return 0.05 * (ear[1] + ear[3] + ear[5]) + 0.31 * ear[i] + [-17, -8, -2.7, 1, 1, -1, -2, -2, -2][i]


def camfit_linear(ear, i, _):
    return max(0, 0.48 * ear[i] + [-10, -8, -6, 0, -1, 1, -1, 0, 1][i])


def camfit(ear, i, level):
    band = np.searchsorted(EDGES, HERTZ[i])
    low, high = np.sqrt(THIRDS * [50, *THIRDS[:-1]]), np.sqrt(THIRDS * [*THIRDS[1:], 10000])
    shares = np.maximum(0, np.minimum(high, EDGES[band + 1]) - np.maximum(low, EDGES[band - 2])) / (high - low)
    lowest = 10 * np.log10(shares @ 10 ** (SPEECH / 10)) - 5 - 38
    gain = ear[i] + ZERO_HL[i] - lowest
    ratio = max(1, 38 / max(13, 38 + camfit_linear(ear, i, level) - gain))
    return gain - max(0, level - lowest) * (1 - 1 / ratio)


def fig6(ear, i, level):
    h = ear[i]
    gains = [0.5 * h + 10, 0.8 * h - 23] if h > 60 else [h - 20, 0.6 * (h - 20)]
    return np.interp(level, [40, 65, 95], gains + [0.1 * max(0, h - 40) ** 1.4])


class FitTest(ProgramTest):
    def audiogram(self, hertz, **ears):
        rows = [["frequency_hz", *ears], *zip(hertz, *ears.values())]
        (self.folder / "ears.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        return "ears.csv"

    def fit(self, audiogram, rule, *words):
        return self.result("fit", audiogram, "--rule", rule, "-o", "aid.json", "--overwrite", *words)["columns"]

    def gains(self, hertz, level):
        """A row for each tone and a column for each ear."""
        tones = np.concatenate([tone(hz, 2 ** 0.5 * 10 ** ((level - FULL_SCALE) / 20), 0.6) for hz in hertz])
        out = self.process(np.column_stack([tones, tones]), "aid.json").reshape(len(hertz), -1, 2)
        return np.array([[rms_db(ear) for ear in part[19200:24000].T] for part in out]) + FULL_SCALE - level

    def test_each_ear_gets_each_rules_gain(self):
        for name, rule in {"nal-r": nal_r, "camfit-linear": camfit_linear, "camfit": camfit, "fig6": fig6}.items():
            table = self.fit(self.audiogram(HERTZ, left=N3, right=S2), name)
            for level in 50, 65, 80:
                with self.subTest(rule=name, level=level):
                    wanted = np.array([[rule(ear, i, level) for ear in (N3, S2)] for i in range(9)]).clip(0, 100 - level)
                    np.testing.assert_allclose(self.gains(HERTZ, level), wanted, atol=1)
                    np.testing.assert_allclose(table[f"right_gain_{level}_db"][1:-1], wanted[:, 1], atol=0.1)

    def test_worked_values(self):
        hertz = [250, 500, 1000, 2000, 4000, 6000]
        self.fit(self.audiogram(hertz, db_hl=[45, 45, 35, 45, 60, 65]), "nal-r")
        np.testing.assert_allclose(self.gains(hertz, 60)[:, 0], [3.2, 12.2, 18.1, 19.2, 22.85, 24.4], atol=0.1)
        hertz[-1] = 8000
        self.fit(self.audiogram(hertz, db_hl=[30, 40, 50, 60, 70, 80]), "camfit-linear")
        np.testing.assert_allclose(self.gains(hertz, 50)[:, 0], [4.4, 11.2, 24, 29.8, 33.6, 39.4], atol=0.1)
        self.fit(self.audiogram([1000], db_hl=[50]), "fig6")
        np.testing.assert_allclose([self.gains([2000], level)[0, 0] for level in (40, 65, 95)], [30, 18, 2.51], atol=0.1)

    def test_camfit_for_a_band_that_hears_the_octave_at_1_khz(self):
        self.fit(self.audiogram([1000], db_hl=[40]), "camfit", "--crossover", "707,900,1111,1414")
        points = json.loads((self.folder / "aid.json").read_text())["bands"]["3"]["points"]
        (low, low_out), (high, high_out) = points[1:3]
        np.testing.assert_allclose([low + 38, low_out - low], [54.70, 25.70], atol=0.02)
        self.assertAlmostEqual((high - low) / (high_out - low_out), 1.206, delta=0.002)

    def test_a_crossover_gives_the_gains_that_are_printed(self):
        for rule in "nal-r", "camfit", "fig6":
            table = self.fit(self.audiogram(HERTZ, left=N3, right=S2), rule, "--crossover", "500,1000,2000,4000")
            for level in 50, 80:
                printed = np.transpose([table[f"{ear}_gain_{level}_db"][1:-1] for ear in ("left", "right")])
                np.testing.assert_allclose(self.gains(HERTZ, level), printed, atol=0.2, err_msg=rule)

    def test_a_crossover_follows_a_flat_loss_and_warns_of_a_steep_one(self):
        words = "--rule", "fig6", "-o", "aid.json", "--overwrite", "--crossover", "500,1000,2000,4000"
        self.assertNotIn("warning", self.bandpress("fit", self.audiogram([1000], db_hl=[50]), *words).stderr)
        np.testing.assert_allclose(self.gains(HERTZ, 65), 18, atol=0.2)
        self.assertIn("miss the rule", self.bandpress("fit", "S2", *words).stderr)
        self.assertNotIn("warning", self.bandpress("fit", "S2", *words[:-2]).stderr)

    def test_band_edges_do_not_ripple(self):
        self.fit(self.audiogram([1000], db_hl=[50]), "fig6")
        np.testing.assert_allclose(self.gains([*EDGES[4:32:4], 1075], 65), 18, atol=0.2)

    def test_no_loss_gets_no_gain(self):
        for rule in "nal-r", "camfit-linear", "camfit", "fig6":
            self.assertEqual(set(self.fit(self.audiogram([500, 4000], db_hl=[0, 0]), rule)["left_gain_50_db"]), {0})

    def test_cap_and_gate(self):
        self.fit(self.audiogram([1000], db_hl=[50]), "fig6", "--max-output", 85, "--gate", 30)
        np.testing.assert_allclose([self.gains([2000], level)[0, 0] for level in (20, 40, 100)], [10, 30, -15], atol=0.2)

    def test_standard_audiograms_give_valid_presets_and_plots(self):
        for name in "N1 N2 N3 N4 N5 N6 N7 S1 S2 S3".split():
            table = self.fit(name, "camfit", "--plot", "aid.svg")
            self.bandpress("check", "aid.json")
            if name in ("N3", "S2"):
                self.assertEqual(table["left_threshold_db"][1:-1], N3 if name == "N3" else S2)
        self.assertIn("65 dB SPL", "".join(ElementTree.parse(self.folder / "aid.svg").getroot().itertext()))

    def test_the_audiogram_is_drawn_with_loss_downward(self):
        self.fit("N3", "fig6", "--plot", "aid.svg")
        marks = ElementTree.parse(self.folder / "aid.svg").findall(".//{*}circle")
        self.assertGreater(float(marks[-1].get("cy")), float(marks[0].get("cy")))

    def test_one_ear_serves_mono_audio(self):
        self.fit(self.audiogram([1000], left=[0], right=[50]), "camfit-linear", "--ear", "right")
        quiet = tone(1000, 0.001, 0.5)
        self.assertAlmostEqual(rms_db(self.process(quiet, "aid.json")) - rms_db(quiet), 24, delta=0.1)

    def test_a_spreadsheets_file(self):
        text = 'Visit 2;;\r\n\r\n"Frequency (Hz)";Right;Left\r\n2000;40;22,5\r\n1000;;10\r\n500; 20 ;5\r\n;;\r\n'
        for encoding in "utf-8-sig", "utf-16":
            (self.folder / "sheet.csv").write_bytes(text.encode(encoding))
            table = self.fit("sheet.csv", "nal-r")
            self.assertEqual(table["left_threshold_db"][2:7:2], [5, 10, 22.5])
            self.assertEqual(table["right_threshold_db"][2:7:2], [20, 30, 40])

    def test_doubtful_files_are_refused(self):
        for rows, cause in {"1000,deaf": "line 2", "1.000,20": "thousands", "500,22,5": "more cells",
                            "500,1\n500,2": "twice", "": "no thresholds"}.items():
            (self.folder / "bad.csv").write_text("frequency_hz,left\n" + rows)
            self.assertIn(cause, self.bandpress("fit", "bad.csv", "--rule", "fig6", "-o", "aid.json", status=1).stderr)
        self.assertIn("N1 to N7", self.bandpress("fit", "N8", "--rule", "fig6", "-o", "aid.json", status=2).stderr)
        self.assertFalse((self.folder / "aid.json").exists())

    def test_an_existing_preset_is_kept(self):
        self.fit("N2", "fig6")
        self.assertIn("--overwrite", self.bandpress("fit", "N3", "--rule", "fig6", "-o", "aid.json", status=1).stderr)
