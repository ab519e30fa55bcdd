import numpy as np

from support.program import ProgramTest, noise, tone, write_wav


def stereo_steps(levels_db, seconds):
    mono = np.concatenate([tone(1000, 10 ** (level / 20), seconds) for level in levels_db])
    return np.stack([mono, mono], axis=1)


class AnalyzeTest(ProgramTest):
    def analyze(self, samples, *words, bits=None):
        return self.result("analyze", write_wav(self.folder / "in.wav", samples, bits=bits), *words)

    def test_the_reference_tone_of_ebu_tech_3341(self):
        result = self.analyze(stereo_steps([-23], 5))
        self.assertAlmostEqual(result["loudness_lufs"], -23, delta=0.1)
        self.assertAlmostEqual(result["sample_peak_dbfs"], -23, delta=0.01)
        self.assertAlmostEqual(result["crest_factor_db"], 3.01, delta=0.01)
        self.assertEqual((result["frames"], result["channels"], result["clipped_samples"]), (240000, 2, 0))

    def test_the_offset_is_that_of_the_channel_that_has_most(self):
        self.assertAlmostEqual(self.analyze(stereo_steps([-23], 1) + [0.002, -0.01])["dc_offset"], -0.01, delta=1e-5)
        self.assertRegex(self.bandpress("analyze", "in.wav").stdout.decode(), "DC offset +-1.00 %")

    def test_the_loudness_ranges_of_ebu_tech_3342(self):
        for levels, expected in ([-20, -30], 10), ([-20, -15], 5), ([-40, -20], 20), ([-50, -35, -20, -35, -50], 15):
            self.assertAlmostEqual(self.analyze(stereo_steps(levels, 20))["loudness_range_lu"], expected, delta=0.1)

    def test_a_crest_between_samples_is_found_at_the_very_end(self):
        burst = 0.5 * np.sin(np.pi / 2 * np.arange(600) + np.pi / 4) * np.hanning(600)
        result = self.analyze(np.concatenate([np.zeros(20000), burst]))
        self.assertAlmostEqual(result["true_peak_dbtp"], -6.02, delta=0.03)
        self.assertAlmostEqual(result["sample_peak_dbfs"], -9.03, delta=0.01)

    def test_silence_and_an_empty_file_have_no_levels(self):
        for frames in 200000, 0:
            result = self.analyze(np.zeros(frames), "-p", "podcast")
            for key in "loudness_lufs", "loudness_range_lu", "sample_peak_dbfs", "true_peak_dbtp", "crest_factor_db":
                self.assertIsNone(result[key], key)
            self.assertIsNone(result["bands"][0]["level_percentiles_db"]["50"])

    def test_only_the_extreme_codes_count_as_clipped(self):
        codes = np.array([32767, 32767, 32766, -32767, -32768, 0])
        self.assertEqual(self.analyze(codes / 32768, bits=16)["clipped_samples"], 3)

    def test_levels_are_on_the_scale_of_the_threshold(self):
        # The magnitude of uniform noise is uniform, so the share p of it lies below p times the peak.
        key = write_wav(self.folder / "key.wav", noise(0.01, 5, seed=2))
        for reference, words, peak_db in ("full_scale", [], -20), ("peak", [], 0), ("spl", [], 99), ("peak", ["--sidechain", key], 0):
            preset = self.preset({"levels": {"reference": reference}, "dynamics": {"threshold_db": peak_db - 12}})
            band, = self.analyze(noise(0.1, 5), "-p", preset, *words)["bands"]
            for percent, level in band["level_percentiles_db"].items():
                self.assertAlmostEqual(level, peak_db + 20 * np.log10(int(percent) / 100), delta=0.2)
            self.assertAlmostEqual(band["share_above_threshold"], 1 - 10 ** (-12 / 20), delta=0.005)

    def test_channels_with_their_own_settings_are_listed_apart(self):
        preset = self.preset({"link": "none", "dynamics": {"threshold_db": -30}, "channels": {"2": {"dynamics": {"threshold_db": -10}}}})
        bands = self.analyze(np.full((4800, 2), [0.1, 0.2]), "-p", preset)["bands"]
        self.assertEqual([(band["channel"], band["share_above_threshold"]) for band in bands], [(1, 1), (2, 0)])
        self.assertAlmostEqual(bands[1]["level_percentiles_db"]["50"], -13.98, delta=0.05)
        self.assertRegex(self.bandpress("analyze", "in.wav", "-p", preset).stdout.decode(), r"channel 2\n.*\n.* -14\.0 +-10\.0 +0\.0\n")

    def test_process_measures_only_when_asked(self):
        write_wav(self.folder / "in.wav", stereo_steps([-23], 1))
        words = "process", "in.wav", "out.wav", "--overwrite", "-p", self.preset({"output": {"gain_db": -6}})
        self.assertNotIn("loudness_lufs", self.result(*words)["output"])
        result = self.result(*words, "--analyze")
        self.assertAlmostEqual(result["input"]["loudness_lufs"], -23, delta=0.1)
        self.assertAlmostEqual(result["output"]["loudness_lufs"], -29, delta=0.1)
