"""Rates, lossy files, excerpts and --require."""
import json
import re
import subprocess

import numpy as np
import soundfile

from support.program import CORPUS, ProgramTest, needs_corpus, noise, read_wav, rms_db, tone, write_wav


def bursts(seconds, seed=1):
    """Dense enough that a limiter works hard and an encoder overshoots."""
    swell = 0.55 + 0.45 * np.sign(tone(3, 1, seconds))[:, None]
    return (noise(0.2, seconds, 2, seed=seed) + tone(110, 0.3, seconds)[:, None]) * swell


class Delivering(ProgramTest):
    def meter(self, *names):
        """Loudness and true peak of the files, one after another, by FFmpeg."""
        inputs = [word for name in names for word in ("-i", name)]
        graph = f"concat=n={len(names)}:v=0:a=1,ebur128=peak=true"
        text = subprocess.run(["ffmpeg", "-nostdin", "-nostats", *inputs, "-filter_complex", graph, "-f", "null", "-"],
                              cwd=self.folder, capture_output=True, text=True, check=True).stderr
        return [float(re.findall(name + r": +(\S+) ", text)[-1]) for name in ("I", "Peak")]

    def checks(self, *words, status):
        result = json.loads(self.bandpress(*words, "--json", status=status).stdout)
        self.assertEqual(result["require"]["met"], status == 0)
        return {check["figure"]: check for check in result["require"]["checks"]}

    def test_a_new_rate_keeps_the_length_the_pitch_and_the_alignment(self):
        out = self.process(tone(1000, 0.5, 1), {}, "--rate", "44.1k")
        self.assertEqual((len(out), read_wav(self.folder / "out.wav")[1]), (44100, 44100))
        self.assertLess(rms_db((out[:, 0] - tone(1000, 0.5, 1, 44100))[2000:-2000]), -100)

    def test_a_rate_that_the_type_cannot_hold_is_changed_with_a_warning(self):
        write_wav(self.folder / "in.wav", tone(440, 0.1, 0.5, 44100), 44100)
        result = self.result("process", "in.wav", "out.opus", "-p", self.preset({}))
        self.assertIn("resampled to 48000 Hz", result["warnings"][0])
        self.assertEqual((result["frames"], result["output"]["frames"]), (22050, 24000))

    def test_the_figures_the_ceiling_and_the_target_are_those_of_the_encoded_file(self):
        write_wav(self.folder / "in.wav", bursts(2))
        for name in "out.mp3", "out.opus":
            result = self.result("process", "in.wav", name, "-p", "loud", "--loudness", -11, "--bitrate", 128)
            loudness, peak = self.meter(name)
            self.assertAlmostEqual(loudness, -11, delta=0.2)
            self.assertLessEqual(peak, -0.9)
            self.assertAlmostEqual(result["output"]["loudness_lufs"], loudness, delta=0.1)
            self.assertAlmostEqual(result["output"]["true_peak_dbtp"], peak, delta=0.3)

    def test_a_lossy_album_reaches_its_target(self):
        (self.folder / "raw").mkdir()
        for seed in 1, 2:
            write_wav(self.folder / f"raw/{seed}.wav", bursts(2, seed) / seed)
        self.bandpress("batch", "raw", "--out-dir", "out", "-p", "loud", "--loudness", -16, "--album", "--type", "mp3",
                       "--bitrate", 64)
        self.assertAlmostEqual(self.meter("out/1.mp3", "out/2.mp3")[0], -16, delta=0.25)

    def test_an_excerpt_is_that_stretch_of_the_whole_run(self):
        whole = self.process(bursts(2), "podcast")
        part = self.process(bursts(2), "podcast", "--start", "0:01.25", "--duration", "500ms")
        self.assertLess(rms_db(part - whole[60000:84000]) - rms_db(part), -60)
        result = self.result("analyze", "in.wav", "--start", 1.5, "--duration", 9)
        self.assertEqual((result["start_s"], result["frames"]), (1.5, 24000))
        self.assertAlmostEqual(result["rms_dbfs"], rms_db(bursts(2)[72000:]), delta=0.01)
        self.assertIn("lasts only 0.500 s", result["warnings"][0])

    def test_an_excerpt_at_another_rate_has_its_length_up_to_the_end(self):
        self.assertEqual(len(self.process(noise(0.1, 5642 / 48000), {}, "--start", 0.0062, "--rate", 8000)), 891)

    def test_dither_that_moves_the_loudness_is_warned_of(self):
        soundfile.write(self.folder / "in.wav", tone(1000, 0.9, 2), 48000, "PCM_U8")
        words = "process", "in.wav", "out.wav", "-p", "loud", "--overwrite", "--loudness", -36, "--encoding"
        self.assertNotIn("may miss", self.bandpress(*words, "pcm16").stderr)
        added = float(re.search(r"may miss .* by about (\S+) LU", self.bandpress(*words, "same").stderr)[1])
        self.assertAlmostEqual(self.meter("out.wav")[0], -36 + added, delta=0.1)

    def test_a_ceiling_is_not_promised_of_what_is_strong_at_half_the_rate(self):
        for hertz, doubts in (23900, True), (20000, False):
            write_wav(self.folder / "in.wav", tone(hertz, 2, 1))
            said = self.bandpress("process", "in.wav", "out.wav", "-p", "loud", "--overwrite", "--loudness", -1).stderr
            self.assertEqual("may be passed between the samples" in said, doubts, said)

    def test_avoiding_clipping_touches_only_what_would_clip(self):
        source = np.round(tone(1000, 0.5, 2) * 32768) / 32768
        source[10000], source[60000] = -1, 1.5
        guarded = {"output": {"avoid_clipping": True}}
        np.testing.assert_array_equal(self.process(source, guarded)[:, 0], source)
        undithered = "--encoding", "pcm16", "--dither", "none"
        result = self.result("process", "in.wav", "cd.wav", "-p", "preset.json", *undithered)
        output = read_wav(self.folder / "cd.wav")[0][:, 0]
        self.assertEqual(result["output"]["clipped_samples"], 0)
        self.assertIn("took up to 3.53 dB", result["warnings"][0])  # 20 log10(1.5), and 0.01 dB of margin
        self.assertAlmostEqual(output[60000], 0.9988, delta=2e-4)
        self.assertAlmostEqual(output[60012] / source[60012], 0.9988 / 1.5, delta=2e-4)
        np.testing.assert_array_equal(np.delete(output, range(59700, 60300)), np.delete(source, range(59700, 60300)))

    def test_even_clips_no_finished_master_and_still_meets_a_target(self):
        flat_topped = np.clip(np.random.default_rng(1).laplace(0, 0.11, (4 * 48000, 2)), -0.99, 0.99)
        write_wav(self.folder / "master.wav", flat_topped, bits=16)
        words = "process", "master.wav", "out.wav", "-p", "even", "--overwrite"
        self.assertGreater(self.result(*words, "--set", "output.avoid_clipping=false")["output"]["clipped_samples"], 0)
        self.assertEqual(self.result(*words)["output"]["clipped_samples"], 0)
        loudness = self.result("analyze", "out.wav")["loudness_lufs"] + 0.5
        self.assertEqual(self.result(*words, f"--loudness={loudness}")["output"]["clipped_samples"], 0)
        self.assertAlmostEqual(self.result("analyze", "out.wav")["loudness_lufs"], loudness, delta=0.1)

    def test_a_target_says_when_it_counts_mono_twice(self):
        words = "process", "in.wav", "out.wav", "--overwrite", "-p", self.preset({"output": {"dual_mono": True}})
        for channels in 1, 2:
            write_wav(self.folder / "in.wav", noise(0.1, 1, channels))
            self.assertEqual("dual_mono" in self.result(*words, "--loudness", -16)["loudness"], channels == 1)
            self.assertEqual("two loudspeakers" in self.bandpress(*words, "--loudness", -16).stderr, channels == 1)

    def test_slips_are_refused_and_leave_nothing(self):
        write_wav(self.folder / "in.wav", tone(440, 0.1, 1))
        (self.folder / "done").mkdir()
        (self.folder / "bad.json").write_text('{"true_peak_dbpt": 1, "rms_dbfs": [-1, -2], "channels": "two"}')
        for words, why in [("out.wav --start 1", "lasts 1.000 s"), ("out.wav --start=-1", "--start"),
                           ("out.wav --duration 0", "--duration"), ("out.wav --rate 44.1", "--rate"),
                           ("out.wav --tag title", "KEY=VALUE"), ("out.wav --noise in.wav", "never uses"),
                           ("out.wav --require r182", "r128"), ("done", "such as done/in.wav"), ("new/", "folder"),
                           ("out.wav --require bad.json", "(?s)mean true_peak_dbtp.*above max.*channels: expected")]:
            self.assertRegex(self.bandpress("process", "in.wav", *words.split(), "-p", "vocal", status=2).stderr, why)
        self.assertEqual(sorted(path.name for path in self.folder.rglob("*")), ["bad.json", "done", "in.wav"])

    def test_a_noise_sample_at_another_rate_gives_the_floor(self):
        write_wav(self.folder / "in.wav", tone(1000, 0.5, 1))
        write_wav(self.folder / "noise.wav", noise(0.01, 2, rate=16000), 16000)
        preset = self.preset({"levels": {"reference": "noise"},
                              "dynamics": {"ratio": 2, "detector": {"type": "rms"}}})
        learned = self.result("analyze", "in.wav", "-p", preset, "--noise", "noise.wav")["learned"]
        self.assertAlmostEqual(learned["processors"][0]["bands"][0]["floor_dbfs"], rms_db(0.01 / 3 ** 0.5), delta=1)

    def test_each_standard_takes_only_its_own_loudness(self):
        for level, met in (-23.4, ["r128", "a85"]), (-25.9, ["a85"]), (-16.9, ["podcast"]), (-21.9, []):
            write_wav(self.folder / "in.wav", tone(997, 10 ** (level / 20) * 2 ** 0.5, 1))
            for name in "r128", "a85", "podcast":
                checks = self.checks("analyze", "in.wav", "--require", name, status=0 if name in met else 3)
                self.assertAlmostEqual(checks["loudness_lufs"]["value"], level, delta=0.05)

    def test_acx_finds_the_quietest_stretch_wherever_it_lies(self):
        for pause, status in (0.42, 0), (0.35, 3):
            voice = tone(500, 0.14, 0.73, 44100)
            write_wav(self.folder / "in.wav", np.r_[voice, tone(500, 0.001, pause, 44100), voice], 44100)
            checks = self.checks("analyze", "in.wav", "--require", "acx", status=status)
            self.assertEqual([key for key in checks if not checks[key]["met"]], ["noise_floor_dbfs"][:status])
            if status == 0:
                self.assertAlmostEqual(checks["noise_floor_dbfs"]["value"], -63.01, delta=0.02)

    def test_digital_silence_is_no_noise_floor(self):
        hiss, words = noise(0.01 * 3 ** 0.5, 1, 2), ["analyze", "in.wav", "--require", "acx"]
        gap = np.zeros((20011, 2))
        for samples in (np.r_[gap, hiss], np.r_[hiss, gap + 0.001, hiss, gap], hiss * [1, 0],
                        np.r_[hiss[:9600], gap[:9600], hiss[:9600]]):
            write_wav(self.folder / "in.wav", samples, bits=16)
            self.assertAlmostEqual(self.checks(*words, status=3)["noise_floor_dbfs"]["value"], -40, delta=0.15)
        write_wav(self.folder / "in.wav", gap, bits=16)
        self.assertFalse(self.checks(*words, status=3)["noise_floor_dbfs"]["met"])

    def test_a_click_and_a_negative_offset_do_not_slip_under_their_bounds(self):
        write_wav(self.folder / "in.wav", tone(1000, 0.5, 0.05) - 0.1)
        bounds = self.preset({"max_momentary_lufs": {"max": -30}, "dc_offset": {"max": 0.01}}, "bounds.json")
        checks = self.checks("analyze", "in.wav", "--require", bounds, status=3)
        self.assertEqual([check["met"] for check in checks.values()], [False, False])

    def test_a_verdict_that_rests_on_dual_mono_says_so(self):
        write_wav(self.folder / "in.wav", tone(997, 0.1, 1), bits=16)
        words = ["process", "in.wav", "out.wav", "-p", "loud", "--overwrite", "--set", "output.dual_mono=true",
                 "--require", "podcast", "--loudness"]
        self.assertIn("meets podcast as dual mono, but would not", self.bandpress(*words, -16).stderr)
        self.assertRegex(self.bandpress(*words, -16, "-q").stderr, r"only as dual mono.*loudness -19.0\d LUFS")
        self.assertIn("not meet podcast as dual mono, but would as", self.bandpress(*words, -13, status=3).stderr)
        self.assertNotIn("but would", self.bandpress(*words, -30, status=3).stderr)

    def test_the_finished_file_is_judged_and_kept(self):
        write_wav(self.folder / "in.wav", tone(440, 1.5, 1))
        bounds = self.preset({"sample_peak_dbfs": {"max": 0}, "channels": 2, "rate_hz": [44100, None]}, "bounds.json")
        words = ["-p", self.preset({}), "--encoding", "pcm16", "--require", bounds]
        checks = self.checks("process", "in.wav", "out.wav", *words, status=3)
        self.assertEqual([check["met"] for check in checks.values()], [True, False, True])
        piped = self.bandpress("process", "in.wav", "-", *words, status=3)
        self.assertTrue(piped.stdout == (self.folder / "out.wav").read_bytes())
        self.assertRegex(piped.stderr, r"FAILS +channels +1 +exactly 2")

    def test_silence_has_no_loudness_to_meet_a_bound(self):
        write_wav(self.folder / "in.wav", np.zeros(48000))
        checks = self.checks("analyze", "in.wav", "--require", "r128", status=3)
        self.assertEqual([(check["value"], check["met"]) for check in checks.values()], [(None, False), (None, True)])

    def test_a_batch_judges_the_files_that_it_skips(self):
        (self.folder / "raw").mkdir()
        for name, level in ("good", -23), ("loud", -20):
            write_wav(self.folder / f"raw/{name}.wav", tone(997, 10 ** (level / 20) * 2 ** 0.5, 1))
        words = ["batch", "raw", "--out-dir", "out", "-p", self.preset({}), "--require", "r128", "--skip-existing"]
        for counts in "2 done, 0 skipped", "0 done, 2 skipped":
            self.assertIn(f"{counts}, 0 failed; 1 met r128 and 1 did not", self.bandpress(*words, status=3).stderr)
        (self.folder / "raw/bad.wav").write_text("no audio")
        self.bandpress(*words, status=1)

    def test_acx_wants_a_constant_bitrate_and_sets_the_rate_of_a_lossy_file(self):
        write_wav(self.folder / "in.wav", np.r_[tone(500, 0.18, 1), tone(500, 0.0005, 0.5)])
        words = ["process", "in.wav", "out.mp3", "-p", self.preset({}), "--require", "acx", "--overwrite"]
        self.checks(*words, "--bitrate", 192, status=0)
        self.assertFalse(self.checks(*words, "--bitrate", 128, status=3)["bitrate_kbps"]["met"])
        self.assertFalse(self.checks(*words, status=3)["constant_bitrate"]["met"])
        self.assertFalse(self.checks(*words, "--bitrate", 192, "--rate", 48000, status=3)["rate_hz"]["met"])

    @needs_corpus
    def test_a_real_voice_becomes_an_audiobook(self):
        self.checks("process", CORPUS / "audio/speech-english-studio.flac", "book.mp3", "-p", "audiobook",
                    "--bitrate", 192, "--require", "acx", status=0)
