"""The limiter's stem and the table of --gains hold the gains that the audio really got."""
import csv
import json

import numpy as np

from support.program import ProgramTest, noise, read_wav, rms_db, tone, write_wav


def swell():
    """A quiet second, and then one that a ceiling of -12 dB holds 6 dB down."""
    return np.concatenate([tone(1000, 0.1, 1), tone(1000, 10 ** (-6 / 20), 1)])


class LimiterStem(ProgramTest):
    def stem(self):
        manifest = json.loads((self.folder / "stems/stems.json").read_text())
        gain, rate = read_wav(self.folder / "stems" / manifest["limiter"]["file"])
        self.assertEqual(rate, manifest["limiter"]["rate_hz"])
        return gain * 10 ** (manifest.get("target_gain_db", 0) / 20)

    def test_with_the_gain_for_the_target_it_turns_the_input_into_the_output(self):
        source = noise(0.2, 3, 2) * np.linspace(0.1, 1, 144000)[:, None] ** 4
        for limiter in "classic", "symmetric":
            for words, part in ([], slice(None)), (["--start", 2.4, "--duration", 0.5], slice(115200, 139200)):
                with self.subTest(limiter=limiter, words=words):
                    preset = {"output": {"limiter": limiter, "ceiling_dbtp": -6, "loudness_lufs": -14}}
                    output = self.process(source, preset, "--stems", "stems", *words)
                    self.assertGreater(self.stem().max() / self.stem().min(), 1.1)
                    self.assertLess(rms_db(source[part] * self.stem() - output), -120)

    def test_it_follows_the_output_to_another_rate_and_the_masking_limiter_too(self):
        for limiter in "symmetric", "masking":
            output = self.process(swell(), {"output": {"limiter": limiter, "ceiling_dbtp": -12}}, "--stems", "stems",
                                  "--rate", 32000)
            self.assertEqual(len(self.stem()), len(output))
            np.testing.assert_array_equal(self.stem()[:16000], 1)
            self.assertAlmostEqual(20 * np.log10(self.stem()[48000:56000].min()), -6, delta=0.1)

    def test_an_excerpt_that_rounds_past_the_end_has_its_length_in_a_lossy_file_and_in_the_stem(self):
        write_wav(self.folder / "in.wav", noise(0.1, 38727 / 11025, rate=11025), 11025)
        result = self.result("process", "in.wav", "out.opus", "-p", "loud", "--start", 3.1252, "--rate", 16000,
                             "--stems", "stems")
        frames = round((38727 - round(3.1252 * 11025)) * 16000 / 11025)
        self.assertEqual((result["output"]["frames"], len(self.stem())), (frames, frames))

    def test_a_run_without_a_limiter_removes_the_earlier_stem(self):
        chain = {"chain": [{}, {}]}
        self.process(swell(), chain, "--stems", "stems", "--ceiling", -1)
        self.assertTrue((self.folder / "stems/limiter.wav").exists())
        self.process(swell(), chain, "--stems", "stems")
        self.assertFalse((self.folder / "stems/limiter.wav").exists())


class GainTable(ProgramTest):
    def table(self):
        with open(self.folder / "gains.csv", newline="") as file:
            heading, *rows = csv.reader(file)
        return dict(zip(heading, np.array(rows, float).T, strict=True))

    def test_a_row_for_each_ten_milliseconds_follows_the_static_curve_and_the_ceiling(self):
        dynamics = {"threshold_db": -15, "ratio": 2, "knee_db": 0, "detector": {"type": "rms", "window_ms": 10}}
        self.process(swell(), {"dynamics": dynamics}, "--gains", "gains.csv", "--ceiling", -12, "--rate", 44100)
        table = self.table()
        self.assertEqual(list(table), ["time_s", "band01_db", "limiter_db"])
        np.testing.assert_allclose(table["time_s"], np.arange(200) / 100)
        np.testing.assert_allclose(table["band01_db"][[50, 190]], [0, -(-6 - 3.01 + 15) / 2], atol=0.05)
        np.testing.assert_allclose(table["limiter_db"][[50, 190]], [0, -3], atol=0.1)

    def test_its_columns_are_the_means_of_the_stems_and_an_excerpt_keeps_its_times(self):
        source = noise(0.3, 3, 2, 22050) * np.sin(np.arange(66150) / 3000)[:, None] ** 2 * [1, 0.3]
        self.process(source, "even", "--set", "link=none", "--gains", "gains.csv", "--stems", "stems",
                     "--stem-bands", 20, "--start", 1, "--duration", 1.005, rate=22050)
        table, stem = self.table(), read_wav(self.folder / "stems/band20_gain.wav")[0]
        np.testing.assert_allclose(table["time_s"], 1 + np.arange(101) / 100)
        parts = np.split(stem, np.ceil(220.5 * np.arange(1, 101)).astype(int))
        np.testing.assert_allclose(np.c_[table["band20_ch1_db"], table["band20_ch2_db"]],
                                   [20 * np.log10(part.mean(axis=0)) for part in parts], atol=0.006)

    def test_names_stay_text(self):
        chain = [{"name": '@a,"b"', "leveller": {}}, {}]
        self.process(swell(), {"chain": chain}, "--gains", "gains.csv")
        self.assertEqual(list(self.table())[1:], ['\'@a,"b".leveller_db', '\'@a,"b".band01_db', "2.band01_db"])

    def test_it_replaces_neither_the_input_nor_shares_standard_output(self):
        write_wav(self.folder / "in.wav", swell())
        words = "process", "in.wav", "out.wav", "-p", "loud", "--overwrite", "--gains"
        self.bandpress(*words, "in.wav", status=1)
        self.assertIn("standard output", self.bandpress(*words, "-", "--json", status=2).stderr)
        self.assertFalse((self.folder / "out.wav").exists())
        self.assertEqual(len(self.bandpress(*words, "-").stdout.splitlines()), 201)
