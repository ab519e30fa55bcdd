"""Features that each work alone, used together."""
import json
import os
import resource
import signal
import subprocess
import threading

import numpy as np
import soundfile

from score.generated import mix, voice
from support.ebur128 import loudness
from support.program import PROGRAM, ROOT, ProgramTest, noise, read_wav, rms_db, tone, write_wav

TALK = voice(120, 6)


class Seams(ProgramTest):
    def save(self, name, samples, rate=48000):
        (self.folder / name).parent.mkdir(exist_ok=True)
        write_wav(self.folder / name, samples, rate, bits=16)

    def listing(self, folder):
        return {str(path.relative_to(self.folder / folder)) for path in (self.folder / folder).rglob("*")}


class IntegerFiles(Seams):
    def test_hum_is_taken_out_of_any_number_of_channels(self):
        hum = tone(50, 0.01, TALK.seconds, TALK.rate)[:, None]
        for channels in 1, 6:
            self.save("in.wav", np.tile(TALK.samples + hum, channels), TALK.rate)
            self.bandpress("process", "in.wav", "out.wav", "-p", "denoise", "--overwrite")
            left = (read_wav(self.folder / "out.wav")[0] * hum).mean(axis=0) / (hum ** 2).mean()
            np.testing.assert_array_less(abs(left), 0.1)

    def test_an_album_of_talk_reaches_its_target(self):
        self.save("raw/a.wav", TALK.samples, TALK.rate)
        self.save("raw/b.wav", TALK.samples / 2, TALK.rate)
        for kind in "wav", "mp3":
            self.bandpress("batch", "raw", "--out-dir", kind, "-p", "speech", "--album", "--type", kind)
            sounds = [soundfile.read(self.folder / kind / f"{name}.{kind}", always_2d=True) for name in "ab"]
            self.assertAlmostEqual(loudness(*sounds), -16, delta=0.1)

    def test_an_album_allows_for_the_guard_against_clipping(self):
        music = mix(0.43, 6)
        self.save("raw/a.wav", music.samples / abs(music.samples).max() / 2, music.rate)
        guarded = self.preset({"output": {"avoid_clipping": True, "loudness_lufs": -9}})
        self.assertIn("would have clipped",
                      self.bandpress("batch", "raw", "--out-dir", "out", "-p", guarded, "--album").stderr)
        self.assertAlmostEqual(loudness(read_wav(self.folder / "out/a.wav")), -9, delta=0.1)

    def test_a_target_that_clipping_spoils_is_not_called_met(self):
        self.save("in.wav", TALK.samples, TALK.rate)
        words = ["-p", self.preset({}), "--loudness", -5]
        result = self.result("process", "in.wav", "out.wav", *words)["loudness"]
        self.assertFalse(result["target_met"])
        self.assertAlmostEqual(result["reached_lufs"], loudness(read_wav(self.folder / "out.wav")), delta=0.01)
        self.assertIn("may miss", self.bandpress("batch", "in.wav", "--out-dir", "out", "--album", *words).stderr)

    def test_absurd_gains_are_undone_by_a_target_or_warned_of(self):
        self.save("in.wav", TALK.samples, TALK.rate)
        loud = {"input": {"gain_db": 130}, "output": {"gain_db": 120}}
        self.bandpress("process", "in.wav", "out.wav", "-p", self.preset(loud), "--loudness", -23)
        self.assertAlmostEqual(loudness(read_wav(self.folder / "out.wav")), -23, delta=0.1)
        beyond = self.preset({**loud, "chain": [{"dynamics": {"makeup_db": 120}}] * 5})
        done = self.bandpress("process", "in.wav", "no.wav", "-p", beyond, "--loudness", -23, "--encoding", "float32")
        self.assertIn("cannot be met", done.stderr)
        self.assertTrue(np.isfinite(read_wav(self.folder / "no.wav")[0]).all())

    def test_an_album_names_what_it_could_not_measure(self):
        (self.folder / "bad.wav").write_text("no audio")
        said = self.bandpress("batch", "bad.wav", "--out-dir", "out", "-p", "speech", "--album", status=1).stderr
        self.assertIn("bad.wav does not count", said)
        self.assertNotIn("silent", said)

    def test_nothing_stays_nothing_in_every_lossy_type(self):
        for rate in 16000, 48000:
            self.save("in.wav", np.zeros((0, 2)), rate)
            for name in "out.opus", "out.ogg", "out.mp3":
                self.bandpress("process", "in.wav", name, "-p", "speech", "--overwrite")
                self.assertEqual(self.result("analyze", name)["frames"], 0)

    def test_a_preset_that_learned_nothing_runs_without_a_warning(self):
        self.save("in.wav", tone(440, 0.1, 1))
        self.bandpress("learn", "in.wav", "-p", "denoise", "-o", "room.json")
        self.assertEqual(self.result("process", "in.wav", "out.wav", "-p", "room.json")["warnings"], [])


class Ears(Seams):
    def said(self, left, right, *words):
        self.save("in.wav", np.c_[left, right] + noise(1e-4, len(left) / TALK.rate, 2, TALK.rate), TALK.rate)
        return " ".join(self.result(*(words or ["process", "in.wav", "out.wav", "-p", "speech",
                                                "--overwrite"]))["warnings"])

    def test_a_voice_in_one_ear_or_lost_in_mono_is_pointed_out(self):
        x, rest = TALK.samples, 0 * TALK.samples
        self.assertIn("the voice is in the left ear only", self.said(x, rest))
        self.assertIn("a voice is in the right ear only", self.said(np.r_[x, rest], np.r_[x, x / 4]))
        self.assertIn("each voice is in one ear only", self.said(np.r_[x, x / 20], np.r_[x / 20, x]))
        self.assertIn("cancels in mono", self.said(x, -x / 1.2))
        self.assertIn("cancels in mono", self.said(x, -x, "analyze", "in.wav"))

    def test_ordinary_stereo_and_stimuli_for_one_ear_are_not(self):
        x = TALK.samples
        for right in x, x / 3, np.roll(x, 300):
            self.assertNotRegex(self.said(x, right), " ear |cancels")
        self.assertEqual(self.said(x, 0 * x, "process", "in.wav", "out.wav", "-p", "vocal", "--overwrite"), "")


class ManyFiles(Seams):
    def test_the_open_files_do_not_grow_with_their_number(self):
        for number in range(60):
            self.save(f"raw/{number}.wav", tone(300, 0.1, 0.02))
        batch = ["batch", "raw", "--out-dir", "out", "--overwrite", "--jobs", 2, "-p"]
        for words in ([*batch, "master", "--gapless", "--analyze", "--report", "r.html", "--loudness", -20, "--album"],
                      [*batch, "loud", "--gapless", "--type", "mp3"],
                      [*batch, "duck", "--gapless", "--sidechain-dir", "raw/"],
                      [*batch, "master", "--loudness", -20, "--album"],
                      ["learn", *(f"raw/{number}.wav" for number in range(60)), "-p", "even", "-o", "even.json"]):
            self.bandpress(*words, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (32, 32)))

    def test_a_gapless_track_in_the_way_is_refused_and_a_replaced_one_keeps_its_permissions(self):
        for name in "raw/1.wav", "raw/2.wav", "out/2.wav":
            self.save(name, tone(300, 0.1, 0.1))
        os.chmod(self.folder / "out/2.wav", 0o600)
        words = ["batch", "raw", "--out-dir", "out", "-p", "master", "--gapless"]
        self.assertIn("is where the output would go", self.bandpress(*words, status=1).stderr)
        self.assertEqual(self.listing("out"), {"2.wav"})
        self.bandpress(*words, "--overwrite")
        self.assertEqual(os.stat(self.folder / "out/2.wav").st_mode & 0o777, 0o600)

    def test_what_would_fail_every_file_is_refused_once(self):
        for name in "abc":
            self.save(f"raw/{name}.wav", noise(0.1, 0.1, 2))
        for words in "ogg --bitrate 600", "opus --bitrate 600", "flac --encoding float32":
            said = self.bandpress("batch", "raw", "--out-dir", "out", "-p", "vocal", "--type", *words.split(),
                                  status=2).stderr
            self.assertEqual((len(said.splitlines()), words.split()[1] in said), (1, True), said)
        self.assertFalse((self.folder / "out").exists())

    def test_a_pipe_serves_every_file(self):
        for name in "abc":
            self.save(f"raw/{name}.wav", np.full(24000, 0.25))
        cover = (ROOT / "docs/report.png").read_bytes()
        key = write_wav(self.folder / "key.wav", tone(500, 0.3, 0.5)).read_bytes()
        os.mkfifo(self.folder / "pipe")
        threading.Thread(target=(self.folder / "pipe").write_bytes, args=[key], daemon=True).start()
        self.bandpress("batch", "raw", "--out-dir", "out", "-p", "duck", "--sidechain", "pipe", "--cover", "-",
                       input=cover)
        for name in "abc":
            self.assertIn(cover, (self.folder / f"out/{name}.wav").read_bytes())
            self.assertAlmostEqual(rms_db(read_wav(self.folder / f"out/{name}.wav")[0][-100:] / 0.25), -12, delta=0.2)

    def test_a_person_reads_the_same_warning_once_and_json_keeps_each(self):
        for number in range(7):
            self.save(f"raw/{number}.wav", noise(0.1, 0.1, rate=16000), 16000)
        words = ["batch", "raw", "--out-dir", "out", "-p", "erb37", "--bitrate", 96, "--overwrite"]
        lines = self.bandpress(*words, "-q").stderr.splitlines()
        self.assertEqual([line.split(" (")[0] for line in lines], ["bandpress: warning: in 7 files"] * 2, lines)
        self.assertEqual([len(json.loads(line)["warnings"])
                          for line in self.bandpress(*words, "--json").stdout.splitlines()],
                         [2] * 7)

    def test_an_interrupted_batch_still_gives_its_warnings(self):
        self.save("a.wav", noise(0.1, 0.1))
        os.mkfifo(self.folder / "b.wav")
        with subprocess.Popen([PROGRAM, "batch", "a.wav", "b.wav", "--out-dir", "out", "-p", "vocal", "--bitrate", "96",
                               "--jobs", "1"], cwd=self.folder, stderr=subprocess.PIPE, text=True) as batch:
            with open(self.folder / "b.wav", "w"):  # opens when the batch has come to it
                batch.send_signal(signal.SIGTERM)
                self.assertIn("--bitrate does not apply", batch.communicate()[1])


class Overwriting(Seams):
    def test_a_folder_of_stems_holds_only_the_last_run_and_what_is_not_ours(self):
        self.save("long.wav", noise(0.1, 20))
        self.save("short.wav", noise(0.1, 0.5))
        chain = self.preset({"chain": [{}, {"dynamics": {"ratio": 2}}]})
        runs = [("long.wav", "master"), ("short.wav", chain), ("short.wav", "vocal", "--stem-stages", "gain")]
        own = {"mine.wav", "tiles/mine.js"}
        for number, (source, *words) in enumerate(runs):
            said = self.bandpress("process", source, "out.wav", "--overwrite", "--stems", "stems", "-p", *words).stderr
            self.assertEqual("of the earlier run" in said, number > 0)
            self.bandpress("process", source, "out.wav", "--overwrite", "--stems", f"fresh{number}", "-p", *words)
            for name in own if number == 0 else []:
                (self.folder / "stems" / name).write_text("mine")
            self.assertEqual(self.listing("stems"), self.listing(f"fresh{number}") | own)

    def test_an_old_stem_stays_if_the_run_reads_it_or_fails(self):
        self.save("in.wav", noise(0.1, 0.5))
        self.bandpress("process", "in.wav", "out.wav", "-p", "master", "--stems", "stems")
        before = self.listing("stems")
        words = ["-p", "vocal", "--stems", "stems", "--stem-stages", "gain", "--overwrite"]
        self.bandpress("process", "in.wav", "out.flac", *words, "--encoding", "float32", status=2)
        self.assertEqual(self.listing("stems"), before)
        self.bandpress("process", "stems/sum.wav", "out.wav", *words)
        self.assertEqual(self.listing("stems") & {"sum.wav", "delta.wav"}, {"sum.wav"})

    def test_a_comparison_keeps_no_tiles_of_the_one_before(self):
        self.save("in.wav", noise(0.1, 0.5))
        self.bandpress("compare", "in.wav", "-p", "master", "-p", "vocal", "--out-dir", "choice")
        for folder in "choice", "fresh":
            self.bandpress("compare", "in.wav", "-p", "master", "--out-dir", folder, "--overwrite")
        self.assertEqual(self.listing("choice"), self.listing("fresh"))
