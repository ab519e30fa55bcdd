"""Each built-in preset does what its description promises."""
import re
import subprocess

import numpy as np

from support.program import CORPUS, ProgramTest, needs_corpus, noise, read_wav, rms_db, tone, write_wav

RATE = 48000


def band_noise(low, high, level_db, seconds, seed=1):
    spectrum = np.fft.rfft(noise(1, seconds, seed=seed)[:, 0])
    hz = np.arange(len(spectrum)) / seconds
    samples = np.fft.irfft(spectrum * ((hz >= low) & (hz <= high)))
    return samples * 10 ** ((level_db - rms_db(samples)) / 20)


def vowel(level_db, seconds):
    samples = sum(tone(130 * k, 1 / k, seconds) for k in range(1, 25))
    return samples * 10 ** ((level_db - rms_db(samples)) / 20)


def part(samples, start, end):
    return samples[int(start * RATE):int(end * RATE)]


def level_at(samples, hz):
    """The amplitude in dB of one frequency."""
    window = np.hanning(len(samples))
    return 20 * np.log10(abs(np.sum(samples * window * np.exp(-2j * np.pi * hz * np.arange(len(samples)) / RATE))) * 2 / window.sum())


def ebur128(path):
    """Integrated loudness and true peak, by FFmpeg."""
    log = subprocess.run(["ffmpeg", "-nostats", "-i", path, "-af", "ebur128=peak=true", "-f", "null", "-"],
                         capture_output=True, text=True, check=True).stderr
    return [float(re.findall(rf"{name}:\s+(-?[\d.]+) {unit}", log)[-1]) for name, unit in [("I", "LUFS"), ("Peak", "dBFS")]]


class Library(ProgramTest):
    def change(self, before, after, start, end):
        return rms_db(part(after, start, end)) - rms_db(part(before, start, end))

    def test_podcast_and_broadcast_deliver_their_loudness_and_even_out_speech(self):
        speech = np.concatenate([vowel(-40, 2), vowel(-30, 2)])
        for preset, target, evened in [("podcast", -16, 3), ("broadcast", -23, 0.3)]:
            out = self.process(speech, preset)
            loudness, peak = ebur128(self.folder / "out.wav")
            self.assertAlmostEqual(loudness, target, delta=0.1001)
            self.assertLessEqual(peak, -1)
            self.assertGreater(self.change(speech, out, 1, 1.9) - self.change(speech, out, 3, 3.9), evened)

    def test_master_and_vocal_narrow_the_range_gently(self):
        music = np.concatenate([band_noise(40, 3000, -26, 2), band_noise(40, 3000, -14, 2)])
        for preset in ["master", "vocal"]:
            out = self.process(music, preset)
            self.assertTrue(1 < self.change(music, out, 1, 1.9) - self.change(music, out, 3, 3.9) < 6, preset)

    def test_de_ess_lowers_sibilants_and_leaves_vowels(self):
        speech = np.concatenate([vowel(-20, 1), band_noise(5000, 9000, -22, 0.2), vowel(-20, 1)])
        out = self.process(speech, "de-ess")
        self.assertLess(self.change(speech, out, 1.01, 1.2), -5)
        for start, end in [(0, 1), (1.2, 2.2)]:
            self.assertLess(abs(self.change(speech, out, start, end)), 0.5)

    def test_gates_lower_noise_and_keep_the_voice(self):
        noisy = np.concatenate([np.zeros(RATE), vowel(-20, 1), np.zeros(2 * RATE)]) + band_noise(20, 20000, -58, 4)
        for preset, depth in [("gate", -39), ("noise-gate", -15)]:
            out = self.process(noisy, preset)
            self.assertLess(self.change(noisy, out, 3, 4), depth)
            self.assertLess(abs(self.change(noisy, out, 1, 2)), 0.2)
        above = [np.fft.rfft(part(x, 1.25, 1.75) * np.hanning(RATE // 2))[3000:] for x in (noisy, out[:, 0])]
        self.assertLess(rms_db(abs(above[1])) - rms_db(abs(above[0])), -15, "hiss above 6 kHz, while the voice sounds")

    def test_voiceover_ducks_only_what_masks_the_voice_and_starts_before_it(self):
        music = sum(tone(hz, 0.1, 3) for hz in (50, 1500, 14000))
        write_wav(self.folder / "voice.wav", np.concatenate([np.zeros(RATE), vowel(-20, 2)]))
        out = self.process(music, "voiceover", "--sidechain", "voice.wav")[:, 0]
        during = part(out, 2, 2.9)
        self.assertLess(level_at(during, 1500), -20 - 8)
        self.assertLess(level_at(part(out, 0.98, 1), 1500), -20 - 5)
        self.assertAlmostEqual(level_at(part(out, 0.5, 0.9), 1500), -20, delta=0.01)
        for hz, expected in [(50, -20), (14000, -20), (260, level_at(vowel(-20, 1), 260))]:
            self.assertAlmostEqual(level_at(during, hz), expected, delta=0.5)

    def test_night_lifts_the_soft_and_lowers_the_loud(self):
        film = np.concatenate([np.zeros(RATE), vowel(-45, 4), vowel(-12, 2)])
        out = self.process(film, "night")
        self.assertFalse(part(out, 0, 0.99).any())
        self.assertGreater(self.change(film, out, 4, 4.9), 8)
        self.assertLess(self.change(film, out, 6, 7), -2)

    def test_ambisonic_compresses_and_keeps_directions(self):
        source = np.concatenate([vowel(-40, 1), vowel(-20, 1)])
        direction = np.array([1, 0.5, -0.25, 0.8])
        out = self.process(np.outer(source, direction), "ambisonic")
        self.assertLess(self.change(source, out[:, 0], 1.5, 2), -2)
        self.assertLess(rms_db(out - np.outer(out[:, 0], direction)) - rms_db(out), -100)

    @needs_corpus
    def test_real_recordings_are_delivered_on_target(self):
        for name, words, target in [("speech-female-librispeech.ogg", ["podcast"], -16), ("speech-male-xmas.wav", ["broadcast"], -23),
                                    ("music-jazz-vibe-ace.ogg", ["master", "--loudness", -9], -9)]:
            self.bandpress("process", CORPUS / "audio" / name, "out.wav", "--overwrite", "-p", *words)
            loudness, peak = ebur128(self.folder / "out.wav")
            self.assertAlmostEqual(loudness, target, delta=0.1001, msg=name)
            self.assertLessEqual(peak, -0.95, name)

    @needs_corpus
    def test_a_recording_20_db_quieter_is_processed_in_the_same_way(self):
        speech, rate = read_wav(CORPUS / "audio/speech-male-xmas.wav")
        for preset in ["vocal", "de-ess", "noise-gate"]:
            loud, soft = (self.process(speech * gain, preset, rate=rate) / gain for gain in (1, 0.1))
            self.assertLess(rms_db(loud - soft) - rms_db(loud), -60, preset)
