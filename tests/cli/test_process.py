import json
import os
import pty
import signal
import subprocess
import time

import numpy as np

from support.program import PROGRAM, ProgramTest, noise, read_wav, rms_db, tone, write_wav


class Process(ProgramTest):
    def test_sixteen_bits_come_back_through_the_erb_bank_bit_for_bit(self):
        write_wav(self.folder / "in.wav", noise(0.99, 1, 2), bits=16)
        self.bandpress("process", "in.wav", "out.wav", "-p", self.preset({"filterbank": {"type": "erb"}}), "--dither", "none")
        self.assertEqual((self.folder / "in.wav").read_bytes(), (self.folder / "out.wav").read_bytes())

    def test_threads_do_not_change_the_bytes(self):
        write_wav(self.folder / "in.wav", noise(0.5, 3, 2), bits=16)
        for preset in ["erb37", "podcast"]:
            outputs = {self.bandpress("process", "in.wav", "-", "-p", preset, "--threads", n).stdout for n in (1, 2, 5)}
            self.assertEqual(len(outputs), 1)

    def test_the_result_tells_peaks_and_gain_reduction(self):
        write_wav(self.folder / "in.wav", np.full(4800, 0.1))
        result = self.result("process", "in.wav", "out.wav", "-p", self.preset({"dynamics": {"threshold_db": -40, "attack_ms": 0}}))
        self.assertAlmostEqual(result["input"]["sample_peak_dbfs"], -20, places=3)
        self.assertAlmostEqual(result["output"]["sample_peak_dbfs"], -30, places=3)
        self.assertAlmostEqual(result["bands"][0]["max_reduction_db"], 10, places=3)

    def test_silence_stays_silent_and_is_null_in_json(self):
        write_wav(self.folder / "in.wav", np.zeros(48000), bits=16)
        done = self.bandpress("process", "in.wav", "out.wav", "-p", "podcast", "--json")
        result = json.loads(done.stdout, parse_constant=self.fail)
        self.assertIsNone(result["output"]["sample_peak_dbfs"])
        self.assertIn("cannot be met", done.stderr)
        self.assertFalse(read_wav(self.folder / "out.wav")[0].any())

    def test_a_side_chain_at_another_rate_ducks_at_the_right_time(self):
        write_wav(self.folder / "key.wav", np.concatenate([np.zeros(16000), tone(500, 0.3, 1, 16000)]), 16000)
        out = self.process(np.full((4 * 48000, 2), 0.5), "duck", "--sidechain", "key.wav")
        for seconds, expected in [(0.9, 0), (1.5, -12), (3.99, 0)]:
            self.assertAlmostEqual(rms_db(out[int(seconds * 48000)] / 0.5), expected, delta=0.1)

    def test_damage_in_a_side_chain_is_not_spread_by_resampling(self):
        key = np.zeros(16000)
        key[[4000, 8000]] = [np.nan, 1e30]
        write_wav(self.folder / "key.wav", key, 16000)
        write_wav(self.folder / "in.wav", np.full(48000, 0.5))
        result = self.result("process", "in.wav", "out.wav", "-p", "duck", "--sidechain", "key.wav")
        self.assertEqual(result["max_reduction_db"], 0)
        self.assertIn("frame 4000", result["warnings"][0])

    def test_exit_status_tells_files_from_command_lines(self):
        write_wav(self.folder / "in.wav", tone(440, 0.1, 0.1))
        for words, status, why in [(["none.wav", "o.wav", "-p", "vocal"], 1, "none.wav"),
                                   (["in.wav", "o.wav"], 2, "--preset"),
                                   (["in.wav", "o.wav", "-p", "duck"], 2, "needs a side-chain"),
                                   (["in.wav", "o.wav", "-p", "podcast", "--sidechain", "in.wav"], 2, "never uses"),
                                   (["in.wav", "o.wav", "-p", "vocal", "--encoding", "pcm"], 2, "pcm16"),
                                   (["in.wav", "-", "-p", "vocal", "--json"], 2, "standard output")]:
            self.assertIn(why, self.bandpress("process", *words, status=status).stderr)
        self.assertEqual(os.listdir(self.folder), ["in.wav"])

    def long_run(self, **options):
        write_wav(self.folder / "in.wav", noise(0.5, 120, 2), bits=16)
        chain = self.preset({"chain": [{"filterbank": {"type": "erb"}, "dynamics": {"ratio": 2}}] * 16})
        process = subprocess.Popen([PROGRAM, "process", "in.wav", "out.wav", "-p", chain, "--overwrite", "--threads", "1"],
                                   cwd=self.folder, **options)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process

    def test_a_signal_leaves_nothing_partial_and_harms_nothing(self):
        (self.folder / "out.wav").write_text("precious")
        for number in [signal.SIGINT, signal.SIGTERM]:
            process = self.long_run()
            while len(os.listdir(self.folder)) < 4 and process.poll() is None:
                time.sleep(0.002)
            process.send_signal(number)
            self.assertEqual(process.wait(), -number)
            self.assertEqual(sorted(os.listdir(self.folder)), ["in.wav", "out.wav", "preset.json"])
            self.assertEqual((self.folder / "out.wav").read_text(), "precious")

    def test_a_terminal_gets_a_progress_bar(self):
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.long_run(stderr=terminal)
        os.close(terminal)
        self.assertRegex(os.read(screen, 200).decode(), r"\[#* *\] +\d+ %  \d+:\d\d left  (listening|processing)")

    def test_likely_slips_are_named_with_their_remedy(self):
        write_wav(self.folder / "in.wav", np.zeros(100))
        (self.folder / "comma.json").write_text('{"dynamics": {"ratio": 2},}')
        for words, status, message in [
                ("process in.wav out.wav -p vocal --loudnes -16", 2, "--loudnes: unknown option (did you mean --loudness?)"),
                ("process in.wav out.wav --prest=vocal", 2, "did you mean --preset?"),
                ("process in.wav b.wav c.wav -p vocal", 2, "c.wav: one argument too many (`bandpress batch`"),
                ("process . out.wav -p vocal", 1, "is a folder; `bandpress batch`"),
                ("process in.wav out.wav -p comma.json", 2, "comma after the last entry"),
                ("fit N3 --rule fig6 -o aid.json --gate 99", 2, "--gate: expected a number from 0 to 80, found 99"),
                ("model --step=-40,-10 --ratio 0", 2, "--ratio: expected a number of at least 0.01, found 0")]:
            self.assertIn(message, self.bandpress(*words.split(), status=status).stderr)

    def test_the_summary_names_the_processors_and_sums_up_many_bands(self):
        write_wav(self.folder / "in.wav", tone(1000, 0.5, 1))
        firm = {"threshold_db": -30, "ratio": "inf", "range_db": 6, "attack_ms": 0, "detector": {"type": "hilbert"}}
        chain = [{"name": "idle"}, {"name": "firm", "filterbank": {"type": "erb"}, "dynamics": firm}]
        words = "process", "in.wav", "out.wav", "-p", self.preset({"chain": chain}), "--overwrite"
        summary = self.bandpress(*words).stderr
        self.assertRegex(summary, r"highest\n  firm +1-37 +0-24000 +-6.0 .*\n +\d+ +\d+-\d+ +-6.0 +-6.0 .*busiest\)\n  \S+ s,")
        self.assertEqual(self.result(*words)["processors"], [{"name": "idle"}, {"name": "firm"}])

    def test_the_summary_shows_gain_where_a_preset_amplifies(self):
        write_wav(self.folder / "in.wav", noise(0.01, 0.2))
        for bank, makeup, shown in [("erb", 6, r"make-up\n +1-37 +0-24000 +0.0 +0.0 +0.0 +6.0\n"), ("erb", 0, r"0.0\n  \S+ s,"),
                                    ("none", 6, r"make-up\n.* 6.0\n")]:
            preset = self.preset({"filterbank": {"type": bank}, "dynamics": {"ratio": 1, "makeup_db": makeup}})
            summary = self.bandpress("process", "in.wav", "out.wav", "-p", preset, "--overwrite").stderr
            self.assertRegex(summary, shown)
            self.assertEqual("make-up" in summary, makeup > 0)

    def test_dither_keeps_its_level_and_a_low_rate_is_not_silence(self):
        write_wav(self.folder / "in.wav", noise(1.4 / 32768, 1), bits=16)
        self.assertIn("only dither", self.bandpress("process", "in.wav", "out.wav", "-p", "podcast", "-q").stderr)
        self.assertLess(rms_db(read_wav(self.folder / "out.wav")[0]), -80)
        write_wav(self.folder / "low.wav", tone(300, 0.1, 1, 2000), 2000)
        self.assertNotIn("silent", self.bandpress("process", "low.wav", "o.wav", "-p", "podcast", "--analyze").stderr)
