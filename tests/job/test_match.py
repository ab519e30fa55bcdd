"""`match` undoes changes whose size is known, and leaves alone what it cannot know."""
import json
from xml.etree import ElementTree

import numpy as np

from support.program import CORPUS, ProgramTest, needs_corpus, read_wav, rms_db, tone, write_wav

RATE = 32000
OCTAVES = 125 * 2 ** np.arange(7)


def shaped(samples, gain_db, rate=RATE):
    """Through a filter whose gain is a function of hertz."""
    hertz = np.maximum(np.fft.rfftfreq(len(samples), 1 / rate), 20)
    return np.fft.irfft(np.fft.rfft(samples) * 10 ** (gain_db(hertz) / 20), len(samples))


def programme(swing_db=24, tilt=0, seconds=6, rate=RATE, seed=1, top=1e6):
    """Pink noise, tilted by dB an octave, whose level swings evenly over a range every 3 s."""
    noise = np.random.default_rng(seed).normal(size=round(seconds * rate))
    swing = abs(np.arange(len(noise)) / rate / 1.5 % 2 - 1)
    samples = shaped(noise * 10 ** (-swing_db * swing / 20),
                     lambda hertz: (tilt - 3) * np.log2(hertz) - 200 * (hertz > top), rate)
    return samples * 10 ** ((-26 - rms_db(samples)) / 20)


def profile(samples, rate=RATE):
    """Each octave's long-term level, and the spread of its levels over tenths of a second."""
    size = rate // 10
    blocks = samples[:len(samples) // size * size].reshape(-1, size) * np.hanning(size)
    power = np.add.reduceat(abs(np.fft.rfft(blocks) / size) ** 2, OCTAVES // 10, axis=1)[:, :-1]
    return 10 * np.log10(power.mean(0)), np.diff(np.percentile(10 * np.log10(power), [30, 95], axis=0), axis=0)[0]


class Match(ProgramTest):
    def match(self, samples, *references, words=(), rate=RATE):
        """Each reference is samples, or samples and a rate."""
        write_wav(self.folder / "in.wav", samples, rate)
        names = [write_wav(self.folder / f"{n}.wav", *(r if isinstance(r, tuple) else (r, RATE)))
                 for n, r in enumerate(references)]
        found = self.result("match", "in.wav", *names, "-o", "like.json", "--overwrite", *words)
        self.said = " ".join(found["warnings"])
        return found

    def applied(self):
        self.bandpress("process", "in.wav", "out.wav", "-p", "like.json", "--overwrite")
        return read_wav(self.folder / "out.wav")[0]

    def bands(self):
        return self.result("check", "like.json")["bands"]

    def assert_alike(self, found, wanted):
        np.testing.assert_allclose(found[0], wanted[0], atol=0.7, err_msg="spectrum")
        self.assertLess(np.mean(abs(found[1] - wanted[1])), 1, "spread")

    def assert_between(self, *recordings):
        """The result has the mean of their shapes, spreads and loudnesses."""
        found, wanted = np.array(profile(self.applied()[:, 0])), np.mean([profile(r) for r in recordings], 0)
        found[0] += np.mean(wanted[0] - found[0])
        self.assert_alike(found, wanted)
        each = [self.result("analyze", write_wav(self.folder / "one.wav", r, RATE))["loudness_lufs"]
                for r in recordings]
        self.assertAlmostEqual(self.result("analyze", "out.wav")["loudness_lufs"], np.mean(each), delta=0.1)

    def test_tone_density_and_loudness_of_a_reference_at_another_rate(self):
        reference = 2 * programme(12, tilt=-1.5, rate=48000, seed=2)
        found = self.match(programme(), (reference, 48000), words=["--plot", "like.svg"])
        self.assert_alike(profile(self.applied()[:, 0]), profile(reference, 48000))
        for name, key in ("out.wav", "result_lufs"), ("0.wav", "reference_lufs"):
            self.assertAlmostEqual(self.result("analyze", name)["loudness_lufs"], found[key], delta=0.05)
        self.assertAlmostEqual(found["result_lufs"], found["reference_lufs"], delta=0.1)
        self.assertLess(found["result_spectrum_off_db"], found["input_spectrum_off_db"] / 5)
        self.assertIn("reference", "".join(ElementTree.parse(self.folder / "like.svg").getroot().itertext()))
        text = (self.folder / "like.json").read_text()
        self.assertNotRegex(text, r"\.\d{3}")
        self.assertLess(len(text.splitlines()), 60)

    def test_a_wider_spread_is_matched_too(self):
        self.match(programme(18), programme(24, seed=2))
        self.assert_alike(profile(self.applied()[:, 0]), profile(programme(24, seed=2)))

    def test_amount_is_the_share_of_the_way(self):
        samples, reference = programme(), programme(8, tilt=2, seed=2) * 2
        self.match(samples, reference, words=["--amount", "50%"])
        self.assert_between(samples, reference)
        self.match(samples, reference, words=["--amount", 0])
        np.testing.assert_allclose(self.applied()[:, 0], samples, atol=1e-7)

    def test_several_references_count_alike_whatever_their_length(self):
        references = programme(10, tilt=-2, seed=2) / 4, programme(18, tilt=1, seconds=12, seed=3)
        self.match(programme(), *references, np.zeros(RATE))
        self.assertIn("2.wav: is silent", self.said)
        self.assert_between(*references)

    def test_a_recording_matches_itself_unchanged(self):
        self.match(programme(), programme())
        self.assertLess(rms_db(self.applied()[:, 0] - programme()) - rms_db(programme()), -40)

    def test_bands_that_are_empty_in_either_are_left_alone(self):
        narrow = programme(top=4000) + np.random.default_rng(5).normal(0, 2e-5, 6 * RATE)
        for samples, reference in [(narrow, programme(12)), (programme(12), narrow),
                                   (programme(), (programme(12, rate=8000), 8000))]:
            self.match(samples, reference)
            self.assertIn("empty above", self.said)
            bands = self.bands()
            self.assertEqual({(b["mode"], b["makeup_db"]) for b in bands if b["high_hz"] > 4200}, {("off", 0)})
            self.assertNotIn("off", {b["mode"] for b in bands if 200 < b["high_hz"] < 3400})

    def test_an_empty_band_gets_only_the_change_in_loudness(self):
        samples = programme(tilt=-2, top=4000) + np.random.default_rng(5).normal(0, 2e-5, 6 * RATE)
        found = self.match(samples, programme(10, tilt=1))
        before, after = (shaped(x, lambda hertz: -200.0 * (hertz < 6000)) for x in (samples, self.applied()[:, 0]))
        gain = 20 * np.log10(after @ before / (before @ before))
        self.assertAlmostEqual(gain, found["result_lufs"] - found["input_lufs"], delta=0.5)

    def test_the_band_of_a_cutoff_that_both_share_is_matched(self):
        self.match(programme(top=4200), programme(12, top=4200, seed=2))
        self.assertEqual([b["mode"] for b in self.bands() if 4200 < b["high_hz"] < 5000], ["compress", "off"])

    def test_the_fall_above_a_heavy_bass_is_no_cutoff(self):
        self.match(shaped(programme(), lambda hertz: -25.0 * (hertz > 250)), programme())
        self.assertNotIn("empty", self.said)

    def test_gains_are_capped(self):
        self.match(programme(0, tilt=-3), programme(0, tilt=3))
        self.assertIn("far apart", self.said)
        change = profile(self.applied()[:, 0])[0] - profile(programme(0, tilt=-3))[0]
        self.assertTrue(15 < np.ptp(change) < 39.5, change)
        self.assertLess(max(band["makeup_db"] for band in self.bands()), 16)

    def gains_in_erb_bands(self, samples):
        edges = (np.exp(0.11 * np.arange(3, 37)) - 1) / 0.00437
        before, after = (np.add.reduceat(abs(np.fft.rfft(x)) ** 2, (edges * len(x) / RATE).astype(int))[:-1]
                         for x in (samples, self.applied()[:, 0]))
        return 10 * np.log10(after / before)

    def test_the_notes_of_a_reference_are_not_copied(self):
        def with_notes(hertz):
            return 6 * np.cos(np.pi * np.log(0.00437 * hertz + 1) / 0.11 * 2 / 3) * (hertz < 1800)

        self.match(programme(), shaped(programme(seed=2), with_notes))
        self.assertLess(self.gains_in_erb_bands(programme())[:15].std(), 1)

    def test_there_is_no_cliff_beside_bands_that_are_left_alone(self):
        self.match(programme(tilt=-2), programme(tilt=2, seed=2, top=4000))
        gains = self.gains_in_erb_bands(programme(tilt=-2))
        self.assertGreater(np.ptp(gains), 12)
        self.assertLess(abs(np.diff(gains)).max(), 4)
        self.assertEqual({band["makeup_db"] for band in self.bands() if band["low_hz"] > 5000}, {0})

    def test_the_preset_hardly_rings_before_a_drum(self):
        self.match(programme(), programme(12, tilt=2, seed=2))
        time = np.arange(RATE // 2) / RATE
        kick = 0.5 * np.sin(2 * np.pi * (50 * time + 2 * (1 - np.exp(-time / 0.02)))) * np.exp(-time / 0.08)
        write_wav(self.folder / "in.wav", np.r_[np.zeros(RATE), kick], RATE)
        out = self.applied()[:, 0]
        self.assertLess(rms_db(out[RATE - RATE // 50:RATE - RATE // 200]) - rms_db(out[RATE:RATE + RATE // 50]), -35)

    def test_silence_changes_nothing(self):
        dither = np.random.default_rng(1).integers(-1, 2, RATE) / 32768
        for pair in (np.zeros(RATE), programme()), (dither, programme()), (programme(), np.zeros(RATE)):
            self.match(*pair)
            self.assertIn("is silent", self.said)
            self.assertEqual(set(json.loads((self.folder / "like.json").read_text())), {"version", "description"})

    def test_a_tone_or_a_short_clip_gets_only_its_loudness(self):
        steady, short = tone(1000, 0.01, 3, RATE), programme(0, seconds=0.05)
        for pair in (steady, programme()), (short, programme()), (programme(), steady), (programme(), short):
            found = self.match(*pair)
            self.assertIn("only loudness", self.said)
            self.assertAlmostEqual(found["result_lufs"], found["reference_lufs"], delta=0.1)
            self.assertEqual([band["mode"] for band in self.bands()], ["off"])

    def test_a_dead_channel_stays_dead_and_changes_nothing(self):
        self.match(np.column_stack([np.zeros(6 * RATE), programme()]), programme(12, seed=2))
        out = self.applied()
        self.assertFalse(out[:, 0].any())
        self.assert_alike(profile(out[:, 1]), profile(programme(12, seed=2)))

    def test_64_channels_keep_their_directions(self):
        direction = np.linspace(1, -0.5, 64)
        self.match(np.outer(programme(seconds=0.6, rate=8000), direction), programme(tilt=1), rate=8000)
        out = self.applied()
        self.assertLess(rms_db(out - np.outer(out[:, 0], direction)) - rms_db(out), -100)

    def test_a_loud_reference_is_reached_under_the_ceiling_or_the_miss_is_said(self):
        for drive, reachable in (4, True), (30, False):
            found = self.match(programme(), np.tanh(drive * programme(10, seed=2)))
            self.assertLessEqual(abs(self.applied()).max(), 10 ** (-1 / 20))
            self.assertEqual(abs(found["result_lufs"] - found["reference_lufs"]) < 0.2, reachable)
            self.assertEqual("LUFS" in self.said, not reachable)

    def test_a_long_input_is_matched_from_a_sample(self):
        rate = 2000
        reference = programme(12, tilt=-2, seconds=30, rate=rate, seed=2)
        found = self.match(programme(seconds=200, rate=rate), (reference, rate), rate=rate)
        self.applied()
        whole = self.result("match", "out.wav", "0.wav", "-o", "again.json", "--amount", 0)
        self.assertAlmostEqual(whole["input_spectrum_off_db"], found["result_spectrum_off_db"], delta=0.1)
        self.assertLess(whole["input_spectrum_off_db"], 0.6)  # the price of not copying notes
        self.assertLess(whole["input_spread_off_db"], whole["columns"]["input_spread_db"][5] / 10)
        self.assertAlmostEqual(whole["input_lufs"], found["result_lufs"], delta=0.1)

    @needs_corpus
    def test_other_music_comes_closer(self):
        found = self.result("match", CORPUS / "audio/music-electronic-loop.flac",
                            CORPUS / "audio/music-jazz-vibe-ace.ogg", "-o", "like.json")
        for figure in "spectrum", "spread":
            self.assertLess(found[f"result_{figure}_off_db"], found[f"input_{figure}_off_db"] / 1.5)
