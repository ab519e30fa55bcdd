"""The recipe of docs/hearing.md for the SNR after compression."""
import numpy as np

from support.program import ROOT, ProgramTest, noise, read_wav, rms_db, write_wav


class SnrAfterCompression(ProgramTest):
    def test_speech_and_noise_under_the_mixtures_gains_add_up_to_the_processed_mixture(self):
        sample, rate = read_wav(ROOT / "testdata/sample.wav")
        speech, hiss = sample[:2 * rate, :1], noise(0.01, 2, rate=rate)
        write_wav(self.folder / "mixture.wav", speech + hiss, rate)
        self.bandpress("fit", "N3", "--rule", "camfit", "-o", "aid.json")
        calibrated = "--set", "input.spl_db=65", "--set", "output.ceiling_dbtp=null"
        self.bandpress("learn", "mixture.wav", "-p", "aid.json", *calibrated, "-o", "fixed.json")
        whole = self.process(speech + hiss, "aid.json", *calibrated, rate=rate)

        def residual(*words):
            parts = [self.process(part, "fixed.json", *words, rate=rate) for part in (speech, hiss)]
            return rms_db(np.sum(parts, 0) - whole) - rms_db(whole)

        self.assertLess(residual("--sidechain", "mixture.wav"), -60)
        self.assertGreater(residual(), -20, "processed apart, they must not add up")
