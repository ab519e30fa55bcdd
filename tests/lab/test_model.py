"""The envelope model against its closed form and against the engine."""
import numpy as np

from support.program import ProgramTest, noise, write_wav

MODEL = "--knee-db=-30", "--ratio", 4, "--attack-ms", 10, "--release-ms", 50, "--makeup-db", 3
ENGINE = {"threshold_db": -30, "ratio": 4, "attack_ms": 10, "release_ms": 50, "makeup_db": 3}


def static(level):
    return min(level, -30 + (level + 30) / 4) + 3


class ModelTest(ProgramTest):
    def predict(self, *words):
        return {name: np.array(values) for name, values in self.result("model", *MODEL, *words)["columns"].items()}

    def test_the_four_steps_match_the_closed_form_and_the_engine(self):
        for before, after in (-5, -20), (-10, -45), (-20, -5), (-45, -10):
            with self.subTest(before=before, after=after):
                table = self.predict(f"--step={before},{after}", "--seconds", 0.2)
                predicted = table["output_db"][table["time_s"] >= 0]
                excess = static(before) - before - static(after) + after
                decay = np.exp(-np.arange(201) / (10 if after > before else 50))
                np.testing.assert_allclose(predicted, static(after) + excess * decay, atol=1e-9)
                out = self.process(10 ** (np.repeat([before, after], 24000) / 20), {"dynamics": ENGINE})[:, 0]
                np.testing.assert_allclose(20 * np.log10(out[24000::48][:201]), predicted, atol=0.05)

    def test_the_ratio_below_the_knee(self):
        table = self.predict("--step=-40,-50", "--ratio-below", 0.5)
        np.testing.assert_allclose(table["output_db"][[0, -1]], [-47, -67], atol=1e-6)

    def test_levels_at_uneven_times(self):
        (self.folder / "levels.csv").write_text("time_s;level_db\n0;-40\n0,1;-10\n0,11;-10\n0,13;-10\n")
        wanted = 3 - 15 * (1 - np.exp(-np.array([0, 0, 1, 3])))
        np.testing.assert_allclose(self.predict("--levels", "levels.csv")["gain_db"], wanted, atol=1e-9)

    def test_audio_under_each_detector_matches_the_engine(self):
        audio = noise(0.5, 0.512)[:, 0] * np.repeat([0.02, 1, 0.1, 0.6], 6144)
        write_wav(self.folder / "audio.wav", audio)
        for kind, window in ("peak", None), ("rms", "butterworth"), ("rms", "exponential"), ("average", "rectangular"):
            with self.subTest(kind=kind, window=window):
                detector = {"type": kind, "window": window} if window else {"type": kind}
                out = self.process(audio, {"dynamics": {**ENGINE, "detector": detector}})[:, 0]
                table = self.predict("--audio", "audio.wav", "--detector", kind, "--window", window or "exponential")
                np.testing.assert_allclose(table["gain_db"], 20 * np.log10(out / audio)[::48], atol=0.01)

    def test_wrong_input_is_refused(self):
        self.assertIn("one input", self.bandpress("model", status=2).stderr)
        self.assertIn("--ratio", self.bandpress("model", "--step=1,2", "--ratio", 0, status=2).stderr)
        (self.folder / "levels.csv").write_text("time_s,level_db\n1,0\n0,0\n")
        self.assertIn("line 3", self.bandpress("model", "--levels", "levels.csv", status=1).stderr)

    def test_a_damaged_sample_is_named_and_leaves_no_trace(self):
        write_wav(self.folder / "in.wav", np.where(np.arange(48000) == 100, np.nan, 0.1))
        done = self.bandpress("model", "--audio", "in.wav", "--csv")
        self.assertIn("1 NaN", done.stderr)
        self.assertAlmostEqual(float(done.stdout.splitlines()[-1].split(b",")[1]), -20, delta=0.001)
