"""The measures that judge the presets give what their definitions say."""
import unittest

import numpy as np

from score.generated import voice
from score.intelligibility import stoi
from score.limiting import distortion, residual
from score.measures import Sound, loudness, si_sdr, true_peak
from score.programs import in_step
from score.signals import cut, joined, mixed, silence, white_noise
from support.program import noise, tone


def sine(hertz, amplitude, seconds=2, rate=44100):
    return Sound(tone(hertz, amplitude, seconds, rate)[:, None], rate)


class Measures(unittest.TestCase):
    def test_a_full_scale_tone_of_997_hz_is_minus_3_lufs_and_silence_does_not_count(self):
        for rate in [16000, 44100, 48000]:
            self.assertAlmostEqual(loudness(sine(997, 1, rate=rate)), -3.01, delta=0.05)
        self.assertAlmostEqual(loudness(joined(sine(997, 1, 20), silence(20, 44100))), -3.01, delta=0.05)

    def test_the_true_peak_lies_between_samples(self):
        samples = np.sin(np.pi / 2 * np.arange(9000) + np.pi / 4)[:, None]  # each is 3 dB below the crests
        self.assertAlmostEqual(true_peak(cut(Sound(samples, 44100), 0, 9000)), 0, delta=0.01)

    def test_si_sdr_ignores_gain(self):
        self.assertAlmostEqual(si_sdr(sine(500, 1), mixed(sine(500, 0.5), sine(700, 0.05))), 20, places=6)

    def test_stoi_is_one_for_the_speech_itself_and_falls_with_noise(self):
        clean = voice(120, 4)
        hiss = white_noise(len(clean.samples), clean.rate, np.random.default_rng(1))
        self.assertAlmostEqual(stoi(clean, clean.louder(-20)), 1, places=6)
        scores = [stoi(clean, mixed(clean, hiss.louder(level_db))) for level_db in (-60, -40, -20, 0)]
        self.assertEqual(scores, sorted(set(scores), reverse=True))

    def test_a_slow_gain_leaves_no_residual_and_a_square_wave_has_its_known_distortion(self):
        steady = sine(500, 1)
        faded = steady.holding(steady.samples * np.linspace(1, 0.5, len(steady.samples))[:, None])
        self.assertLess(residual(steady, faded), -80)
        self.assertAlmostEqual(residual(steady, mixed(steady, sine(1700, 0.1))), -20, delta=0.01)
        self.assertAlmostEqual(distortion(lambda sound: sound.holding(np.sign(sound.samples)), 50),
                               10 * np.log10(np.pi ** 2 / 8 - 1), delta=0.05)

    def test_a_peer_is_forgiven_its_delay(self):
        source = Sound(noise(0.5, 1), 48000)
        np.testing.assert_array_equal(in_step(joined(silence(0.02, 48000), source), source).samples, source.samples)
