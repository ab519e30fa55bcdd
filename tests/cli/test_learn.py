"""Presets that learn the recording, and `learn`, through the program."""
import json
import subprocess

import numpy as np

from score.generated import voice
from support.program import CORPUS, PROGRAM, ProgramTest, needs_corpus, read_wav, rms_db, tone, write_wav

RATE = 16000


def talk(seconds=6, hiss=0.002, seed=1, rate=RATE):
    """Gliding, harmonic syllables with pauses, over white noise."""
    random = np.random.default_rng(seed)
    time = np.arange(seconds * rate) / rate
    phase = 2 * np.pi * np.cumsum(137 + 30 * np.sin(2.3 * time + seed)) / rate
    voice = sum(np.sin(k * phase) / k for k in range(1, 20))
    envelope = np.sin(np.pi * 3 * time) ** 2 * (time % 1.5 < 1) * (1.2 + np.sin(1.1 * time))
    return 0.05 * voice * envelope + random.normal(0, hiss, len(time))


def residual(found, wanted):
    return rms_db(found - wanted) - rms_db(wanted)


class Learning(ProgramTest):
    def learned(self, preset, *words):
        name = preset if isinstance(preset, str) else self.preset(preset)
        self.bandpress("learn", "in.wav", "-p", name, "-o", "learned.json", "--overwrite", *words)
        return json.loads((self.folder / "learned.json").read_text())

    def test_the_summary_gives_the_range_of_a_levellers_gain(self):
        source = np.vstack([voice(120, 6).samples, 0.2 * voice(190, 6).samples]).astype("f4")
        gains = 20 * np.log10(self.process(source, "level", rate=44100) / source)
        words = "process", "in.wav", "out.wav", "-p", "level", "--overwrite"
        leveller, = self.result(*words)["levellers"]
        self.assertGreater(gains.max() - gains.min(), 10)
        self.assertAlmostEqual(leveller["min_gain_db"], gains.min(), delta=1e-3)
        self.assertAlmostEqual(leveller["max_gain_db"], gains.max(), delta=1e-3)
        self.assertIn(f"to {gains.max():+.1f} dB", self.bandpress(*words).stderr)

    def test_a_key_beside_a_chain_is_sent_to_the_processor_that_has_it(self):
        stored = self.preset({**json.loads(self.bandpress("presets", "speech").stdout), "leveller": {"range_db": 9}})
        refusal = self.bandpress("check", stored, status=2).stderr
        self.assertIn("as in chain.3.leveller\n", refusal)

    def test_a_learned_preset_repeats_its_run_and_a_quieter_copy_is_treated_alike(self):
        hum = sum(tone(50 * k, 0.004 / k, 6, RATE) for k in range(1, 6))
        audio = np.c_[talk() + hum, 0.5 * talk(seed=2) + hum, 0.1 * talk(seed=3)]
        grouped = {"link": [[2, 1]], "levels": {"reference": "band", "offset_db": -4}, "input": {"spl_db": 80},
                   "filterbank": {"type": "crossover", "frequencies_hz": [500, 12000]},
                   "dynamics": {"mode": "curve", "points": [[-20, -20], [0, 0], [20, 5]], "makeup_db": "auto"},
                   "bands": {"1": {"mode": "gate", "threshold_db": -10, "hysteresis_db": 3}}}
        for preset in "even", "denoise", "night", "master", "speech", grouped:
            with self.subTest(preset=preset):
                steady = ["--set", "levels.noise=steady"] if preset in ("denoise", "speech") else []
                wanted = self.process(audio, preset, *steady, rate=RATE)
                self.assertGreater(residual(wanted, audio), -40)
                text = json.dumps(self.learned(preset, *steady))
                self.assertNotIn("auto", text)
                self.assertNotIn("reference", text)
                self.assertLess(residual(self.process(audio, "learned.json", rate=RATE), wanted), -60)
                if preset in ("even", "denoise"):
                    loud, quiet = (self.process(audio * gain, preset, rate=RATE) / gain for gain in (1, 0.1))
                    self.assertLess(residual(quiet, loud), -60)

    def test_the_learned_threshold_is_the_level_of_the_band_plus_the_offset(self):
        write_wav(self.folder / "in.wav", tone(1000, 0.1, 2))
        preset = {"levels": {"reference": "band", "offset_db": 2}, "dynamics": {"threshold_db": -5}}
        self.assertAlmostEqual(self.learned(preset)["dynamics"]["threshold_db"], -23, delta=0.01)
        for words in ["process", "in.wav", "out.wav"], ["analyze", "in.wav"]:
            band = self.result(*words, "-p", "preset.json")["learned"]["processors"][0]["bands"][0]
            self.assertAlmostEqual(band["level_dbfs"], -20, delta=0.01)
            self.assertAlmostEqual(band["threshold_dbfs"], -23, delta=0.01)
        summary = self.bandpress("process", "in.wav", "again.wav", "-p", "preset.json").stderr
        self.assertIn("thresholds -23.0 dBFS", summary)

    def test_several_files_count_as_one_recording(self):
        write_wav(self.folder / "in.wav", tone(1000, 0.1, 10))
        write_wav(self.folder / "other.wav", tone(1000, 0.2, 10, RATE), RATE)
        preset = {"levels": {"reference": "band"}, "dynamics": {"threshold_db": 0}}
        found = self.learned(preset, "other.wav")["dynamics"]["threshold_db"]
        self.assertAlmostEqual(found, 10 * np.log10((0.1 ** 2 + 0.2 ** 2) / 2), delta=0.05)
        write_wav(self.folder / "stereo.wav", np.zeros((100, 2)))
        refusal = self.bandpress("learn", "in.wav", "stereo.wav", "-p", "even", "-o", "no.json", status=1).stderr
        self.assertIn("same channels", refusal)
        self.assertFalse((self.folder / "no.json").exists())

    def test_learn_replaces_neither_its_preset_nor_a_recording(self):
        write_wav(self.folder / "in.wav", talk(1), RATE)
        write_wav(self.folder / "song.wav", talk(1), RATE)
        self.preset({"levels": {"reference": "band"}})
        for name in "preset.json", "in.wav", "song.wav":
            before = (self.folder / name).read_bytes()
            done = subprocess.run([PROGRAM, "learn", "in.wav", "-p", "preset.json", "-o", name, "--overwrite"],
                                  cwd=self.folder, capture_output=True)
            self.assertNotEqual(done.returncode, 0)
            self.assertEqual((self.folder / name).read_bytes(), before)

    def test_a_pipe_is_surveyed_as_a_file_is(self):
        wanted = self.process(talk(), "denoise", rate=RATE)
        self.bandpress("process", "-", "piped.wav", "-p", "denoise", input=(self.folder / "in.wav").read_bytes())
        np.testing.assert_array_equal(read_wav(self.folder / "piped.wav")[0], wanted)

    def test_odd_recordings_come_out_sane(self):
        narrow = np.fft.irfft(np.fft.rfft(talk(3, rate=8000)), 3 * 48000) * 6
        narrow += np.random.default_rng(1).normal(0, 1e-5, len(narrow))
        odd = {"silence": (np.zeros(RATE), RATE), "50 ms": (talk()[2000:2800], RATE),
               "tone": (tone(1000, 0.1, 2, RATE), RATE), "digital pauses": (talk(hiss=0), RATE),
               "narrow": (narrow, 48000), "dead channel": (np.c_[talk(3), 0 * talk(3)], RATE),
               "64 channels": (np.outer(talk(1, rate=8000), np.linspace(0.1, 1, 64)), 8000)}
        for name, (audio, rate) in odd.items():
            for preset in "even", "denoise":
                with self.subTest(name=name, preset=preset):
                    output = self.process(audio, preset, rate=rate)
                    self.assertAlmostEqual(rms_db(output), rms_db(audio), delta=1)
                    if name == "narrow":
                        above = [abs(np.fft.rfft(x.ravel() * np.hanning(len(x))))[15000:] for x in (audio, output)]
                        self.assertLess(rms_db(above[1]), rms_db(above[0]) + 0.1)

    def test_night_leaves_a_steady_floor_where_it_is(self):
        audio = talk(9)
        pauses = np.arange(len(audio)) / RATE % 1.5 > 1.1
        output = self.process(audio, "night", rate=RATE)[:, 0]
        self.assertLess(rms_db(output[pauses]) - rms_db(audio[pauses]), 2)

    @needs_corpus
    def test_denoise_leaves_music_alone_and_says_so(self):
        for path in [*CORPUS.glob("audio/music-*"), *CORPUS.glob("audio/drums-*")]:
            with self.subTest(path=path.name):
                result = self.result("process", path, "out.wav", "-p", "denoise", "--overwrite")
                self.assertEqual(result["max_reduction_db"], 0)
                self.assertEqual(result["learned"]["hum_hz"], [])
                self.assertIn("no steady noise", " ".join(result["warnings"]))
