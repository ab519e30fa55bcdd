import json
import random
import shutil
import subprocess
import time

import numpy as np

from support.program import PROGRAM, ProgramTest, noise, read_wav, rms_db, tone, write_wav


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


class Batch(ProgramTest):
    def make(self, *names, seconds=0.5):
        for seed, name in enumerate(names):
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            write_wav(self.folder / name, noise(0.3, seconds, seed=seed), bits=16)

    def lines(self, *words, **options):
        return [json.loads(line) for line in self.bandpress("batch", *words, "--json", **options).stdout.splitlines()]

    def test_folders_are_mirrored_with_a_subfolder_for_each_preset(self):
        self.make("raw/a.WAV", "raw/één/日本 語.wav")
        (self.folder / "raw/notes.txt").write_text("no audio")
        self.bandpress("batch", "raw", "--out-dir", "raw/out", "-p", "vocal", "-p", "gate")
        done = contents(self.folder / "raw/out")
        self.assertEqual(set(done), {f"{p}/{n}" for p in ("vocal", "gate") for n in ("a.WAV", "één/日本 語.wav")})
        self.assertEqual(done["vocal/a.WAV"], self.bandpress("process", "raw/a.WAV", "-", "-p", "vocal").stdout)
        self.assertEqual(len(self.lines("raw", "--out-dir", "raw/out", "-p", "vocal", "--dry-run")), 2)

    def test_a_bad_file_is_reported_and_the_rest_go_on(self):
        self.make("raw/a.wav", "raw/c.wav")
        (self.folder / "raw/b.wav").write_text("not audio")
        lines = self.lines("raw", "--out-dir", "out", "-p", "vocal", status=1)
        self.assertEqual({line["input"]["path"]: line["status"] for line in lines},
                         {"raw/a.wav": "done", "raw/b.wav": "failed", "raw/c.wav": "done"})

    def test_clashes_are_refused_before_any_work(self):
        self.make("x/a.wav", "x/b.wav", "y/b.wav")
        self.assertIn("both", self.bandpress("batch", "x", "y", "--out-dir", "out", "-p", "vocal", status=2).stderr)
        self.assertFalse((self.folder / "out").exists())
        self.assertIn("is an input", self.bandpress("batch", "x", "--out-dir", "x", "-p", "vocal", "--overwrite", status=2).stderr)

    def test_lists_of_names(self):
        self.make("a b.wav", "line\nbreak.wav")
        for names, count in [(b"a b.wav\0line\nbreak.wav\0", 2), (b"a b.wav\r\n\r\n", 1)]:
            lines = self.lines("--files-from", "-", "--out-dir", "out", "-p", "vocal", "--overwrite", input=names)
            self.assertEqual([line["status"] for line in lines], ["done"] * count)

    def test_keys_pair_by_name(self):
        self.make("music/a.wav", "music/b.wav")
        (self.folder / "voice").mkdir()
        write_wav(self.folder / "voice/a.wav", tone(500, 0.3, 0.5))
        write_wav(self.folder / "voice/b.WAV", np.zeros(100))
        lines = self.lines("music", "--out-dir", "out", "-p", "duck", "--sidechain-dir", "voice", "--jobs", 1)
        self.assertEqual([round(line["max_reduction_db"]) for line in lines], [12, 0])

    def test_shards_have_no_overlap_and_no_gap_under_gnu_parallel(self):
        self.make(*(f"raw/{n}.wav" for n in range(7)))
        done = subprocess.run(["parallel", "--will-cite", PROGRAM, "batch", "raw", "--out-dir", "out", "-p", "vocal",
                               "--json", "--shard", "{}/3", ":::", "1", "2", "3"], cwd=self.folder, capture_output=True, check=True)
        self.assertEqual(sorted(json.loads(line)["input"]["path"] for line in done.stdout.splitlines()),
                         [f"raw/{n}.wav" for n in range(7)])

    def test_an_album_keeps_its_tracks_six_lu_apart(self):
        (self.folder / "raw").mkdir()
        write_wav(self.folder / "raw/loud.wav", tone(997, 0.1, 3))
        write_wav(self.folder / "raw/soft.wav", tone(997, 0.1 * 10 ** (-6 / 20), 3))
        self.bandpress("batch", "raw", "--out-dir", "out", "-p", self.preset({}), "--loudness", -16, "--ceiling", -1, "--album")
        loud, soft = (read_wav(self.folder / "out" / name)[0] for name in ("loud.wav", "soft.wav"))
        self.assertAlmostEqual(rms_db(loud) - rms_db(soft), 6, delta=0.001)
        # At 997 Hz the loudness of one channel is its mean square in dB.
        self.assertAlmostEqual(rms_db(np.concatenate([loud, soft])), -16, delta=0.05)

    def test_a_batch_killed_at_random_moments_resumes_to_the_same_bytes(self):
        self.make(*(f"raw/{n % 3}/{n}.wav" for n in range(24)), seconds=2)
        words = ["batch", "raw", "-p", "erb37", "--quiet", "--skip-existing", "--out-dir"]
        self.bandpress(*words, "calm")
        moments = random.Random(4)
        for _ in range(2):
            killed = 0
            for files in (0, 5, 11):
                process = subprocess.Popen([PROGRAM, *words, "rough"], cwd=self.folder)
                while len(list(self.folder.glob("rough/*/*.wav"))) < files and process.poll() is None:
                    time.sleep(0.001)
                time.sleep(moments.uniform(0, 0.02))
                process.kill()
                killed += process.wait() == -9
            self.bandpress(*words, "rough")
            self.assertGreater(killed, 0)
            self.assertTrue(contents(self.folder / "rough") == contents(self.folder / "calm"))
            shutil.rmtree(self.folder / "rough")
