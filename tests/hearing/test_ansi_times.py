"""time_convention ansi, measured on the envelope of a processed 2 kHz step."""
import numpy as np

from support.program import ProgramTest, tone, write_wav

RATE = 48000


class AnsiTimesTest(ProgramTest):
    def times_ms(self, dynamics, levels):
        step = tone(2000, 2 ** 0.5, 3) * 10 ** ((np.repeat([55, 90, 55], RATE) - 119) / 20)
        out = self.process(step, {"levels": levels, "dynamics": {"time_convention": "ansi", **dynamics}})
        envelope = 10 * np.log10(np.mean(out.reshape(3, -1, 12) ** 2, axis=2))
        return [(np.flatnonzero(abs(part - part[-1]) > tolerance)[-1] + 1) / 4
                for part, tolerance in zip(envelope[1:], (3, 4))]

    def test_times_are_those_asked_for(self):
        designs = [{}, {"detector": {"type": "rms", "window_ms": 2}}, {"detector": {"type": "hilbert"}},
                   {"placement": "level"}, {"placement": "level_squared"},
                   {"placement": "gain_linear"}, {"ballistics": "smooth_decoupled"}]
        for ratio in 2, 3, 10:
            for design in designs:
                with self.subTest(ratio=ratio, **design):
                    dynamics = {"threshold_db": 45, "ratio": ratio, "attack_ms": 5, "release_ms": 50, **design}
                    np.testing.assert_allclose(self.times_ms(dynamics, {"reference": "spl"}), [5, 50], rtol=0.1)

    def test_a_threshold_inside_the_step_and_re_full_scale(self):
        dynamics = {"threshold_db": -50, "ratio": 3, "attack_ms": 20, "release_ms": 100}
        np.testing.assert_allclose(self.times_ms(dynamics, {}), [20, 100], rtol=0.1)

    def test_what_cannot_be_met_is_said(self):
        write_wav(self.folder / "in.wav", tone(2000, 0.1, 0.1))
        dynamics = {"threshold_db": -80, "release_ms": 20, "time_convention": "ansi",
                    "detector": {"type": "rms", "window_ms": 30}}
        words = "process", "in.wav", "out.wav", "--overwrite", "-p", self.preset({"dynamics": dynamics})
        self.assertIn("too slow", self.bandpress(*words).stderr)
        self.assertIn("dB SPL", self.bandpress(*words, "--set", "levels.reference=peak", status=2).stderr)
