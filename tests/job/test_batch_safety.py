"""A batch destroys nothing, and names what it does not take."""
import json
import os
import subprocess
from pathlib import Path

from support.program import PROGRAM, ProgramTest, noise, read_wav, tone, write_wav


class BatchSafety(ProgramTest):
    def make(self, *names):
        for seed, name in enumerate(names):
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            write_wav(self.folder / name, noise(0.3, 0.5, seed=seed), bits=16)

    def ffmpeg(self, source, target):
        subprocess.run(["ffmpeg", "-nostdin", "-v", "error", "-i", source, target], cwd=self.folder, check=True)

    def lines(self, *words, **options):
        done = self.bandpress("batch", *words, "--json", **options)
        return [json.loads(line) for line in done.stdout.splitlines()]

    def files(self):
        return {path: path.read_bytes() for path in self.folder.rglob("*") if path.is_file()}

    def assert_refused(self, *words):
        before = self.files()
        done = subprocess.run([PROGRAM, *words], cwd=self.folder, capture_output=True, text=True)
        self.assertIn(done.returncode, (1, 2), words)
        self.assertTrue(self.files() == before, words)
        return done.stderr

    def test_no_output_replaces_what_the_batch_reads(self):
        self.make("raw/a.wav", "out/a.wav")
        page = "<!DOCTYPE html><html></html>"
        (self.folder / "list.html").write_text("raw/a.wav\n")
        (self.folder / "bounds.json").write_text('{"channels": 1}')
        (self.folder / "other.html").write_text(page)
        batch = ["batch", "--out-dir", "out", "--overwrite"]
        for words in (["raw", "-p", "duck", "--sidechain", "out/a.wav"],
                      ["raw", "-p", "duck", "--sidechain-dir", "out"],
                      ["raw", "-p", "denoise", "--noise", "out/a.wav"],
                      ["raw", "-p", "vocal", "--report", "raw/a.wav"],
                      ["raw", "-p", self.preset({}), "--report", "preset.json"],
                      ["raw", "-p", "vocal", "--require", "bounds.json", "--report", "bounds.json"],
                      ["--files-from", "list.html", "-p", "vocal", "--report", "list.html"]):
            self.assertRegex(self.assert_refused(*batch, *words), "is an input|same file as the input")

    def test_a_stem_does_not_replace_a_later_input_through_a_link(self):
        self.make("raw/a.wav", "raw/z.wav")
        (self.folder / "stems/a.wav").mkdir(parents=True)
        (self.folder / "stems/a.wav/sum.wav").symlink_to("../../raw/z.wav")
        before = (self.folder / "raw/z.wav").read_bytes()
        self.bandpress("batch", "raw", "--out-dir", "out", "-p", "gate", "--stems", "stems", "--overwrite", "--jobs", 1,
                       status=1)
        self.assertTrue((self.folder / "raw/z.wav").read_bytes() == before)

    def test_no_output_replaces_another(self):
        self.make("raw/a.wav", "x/b.wav")
        batch = ["batch", "raw", "--out-dir", "out", "-p", "vocal", "--overwrite"]
        self.assertIn("is the output of", self.assert_refused(*batch, "--report", "out/a.wav"))
        self.assertIn("stems", self.assert_refused(*batch, "--stems", "out"))
        self.assertIn("two presets", self.assert_refused(*batch, "-p", self.preset({}, "vocal.json")))

    def test_resuming_replaces_only_its_own_report(self):
        self.make("raw/a.wav", "take.wav")
        (self.folder / "mine.html").write_text("<!DOCTYPE html><html>my page</html>")
        batch = ["batch", "raw", "--out-dir", "out", "-p", "vocal", "--skip-existing", "--report"]
        for name in "take.wav", "mine.html":
            self.assertIn(name, self.assert_refused(*batch, name))
        self.bandpress(*batch, "report.html")
        self.assertIn("0 done, 1 skipped", self.bandpress(*batch, "report.html").stderr)

    def test_media_that_is_left_out_is_named_and_counted(self):
        self.make("raw/a.wav", "raw/bare")
        subprocess.run(["ffmpeg", "-v", "error", "-f", "lavfi", "-i", "color=s=16x16:d=0.1", "-i", "raw/a.wav",
                        "raw/film.mp4"],
                       cwd=self.folder, check=True)
        (self.folder / "raw/broken.m4a").write_text("no audio")
        (self.folder / "raw/notes.txt").write_text("no media")
        done = self.bandpress("batch", "raw", "--out-dir", "out", "-p", "vocal", "--json")
        statuses = {line["input"]["path"]: line["status"] for line in map(json.loads, done.stdout.splitlines())}
        self.assertEqual(statuses, {"raw/a.wav": "done"})
        for name in "bare", "film.mp4", "broken.m4a":
            self.assertIn(f"raw/{name}: left out: ", done.stderr)
        self.assertTrue(done.stderr.endswith("1 done, 0 skipped, 0 failed, 3 left out\n"))
        named = self.lines("raw", "raw/film.mp4", "raw/bare", "--out-dir", "named", "-p", "vocal")
        self.assertEqual(sorted(os.listdir(self.folder / "named")), ["a.wav", "bare.wav", "film.wav"])
        self.assertEqual(len(named), 3)
        self.bandpress("batch", "raw/broken.m4a", "--out-dir", "out", "-p", "vocal", status=1)

    def test_a_file_for_ffmpeg_gives_way_to_one_of_the_same_name(self):
        self.make("raw/a.wav")
        self.ffmpeg("raw/a.wav", "raw/a.m4a")
        self.ffmpeg("raw/a.wav", "raw/b.m4a")
        for words, end in ([], "wav"), (["--type", "flac"], "flac"):
            lines = self.lines("raw", "--out-dir", "out", "-p", "vocal", "--dry-run", *words)
            self.assertEqual({line["input"]["path"]: line["output"]["path"] for line in lines},
                             {"raw/a.wav": f"out/a.{end}", "raw/a.m4a": f"out/a.m4a.{end}",
                              "raw/b.m4a": f"out/b.{end}"})

    def test_each_line_has_the_command_that_makes_its_file(self):
        names = ["it's $x.wav", "-dash.wav", os.fsdecode(b"M\xfcller.wav")]
        self.make(*(f"raw/{name}" for name in names))
        write_wav(self.folder / "raw/soft.wav", tone(440, 0.01, 0.5))
        path = {**os.environ, "PATH": f"{Path(PROGRAM).parent}:{os.environ['PATH']}"}
        for out, words in ("-plain", []), ("album", ["--album"]):
            lines = self.lines("raw", f"--out-dir={out}", "-p", "podcast", "--loudness", "-12LUFS", "--set",
                               "dynamics.attack_ms=3", "--tag", "title=a b", "--report", f"r{out}.html", *words)
            before = self.files()
            for name in os.listdir(self.folder / out):
                (self.folder / out / name).unlink()
            for line in lines:
                self.assertEqual(line["command"].count(".wav"), 2)
                subprocess.run(line["command"], shell=True, cwd=self.folder, env=path, check=True, capture_output=True)
            self.assertTrue(self.files() == before)

    def test_lists_with_any_line_ends_and_blank_lines(self):
        self.make("a.wav", " b.wav")
        for text in b"a.wav\r b.wav\r", b"\r\na.wav\r\r\n \t\n b.wav", "a.wav\r\n b.wav".encode("utf-16"):
            lines = self.lines("--files-from", "-", "--out-dir", "out", "-p", "vocal", "--dry-run", input=text)
            self.assertEqual([line["input"]["path"] for line in lines], [" b.wav", "a.wav"])

    def test_a_slip_that_would_fail_every_file_is_refused_once(self):
        self.make("raw/a.wav", "raw/b.wav")
        for slip in ("--bitrate", "128000"), ("--tag", "t\u00edtulo=a"), ("--cover", "raw/a.wav"):
            done = self.bandpress("batch", "raw", "--out-dir", "done", "-p", "loud", "--type", "mp3", *slip, status=2)
            self.assertEqual(done.stderr.count(slip[0]), 1, done.stderr)
            self.assertFalse((self.folder / "done").exists())
        self.ffmpeg("raw/a.wav", "raw/a.mp3")
        lines = self.lines("raw", "--out-dir", "done", "-p", "loud", "--bitrate", "400", status=1)
        self.assertEqual(sorted(line["status"] for line in lines), ["done", "done", "failed"])

    def test_a_cover_from_a_pipe_is_not_used_up_by_the_check(self):
        self.make("raw/a.wav")
        picture = b"\x89PNG\r\n\x1a\n a picture"
        self.bandpress("batch", "raw", "--out-dir", "out", "-p", "gate", "--type", "flac", "--cover", "/dev/stdin",
                       input=picture)
        self.assertIn(picture, (self.folder / "out/a.flac").read_bytes())

    def test_an_endless_list_is_refused(self):
        said = self.assert_refused("batch", "--files-from", "/dev/zero", "--out-dir", "out", "-p", "gate")
        self.assertIn("64 MiB", said)

    def test_a_dry_run_prints_one_harmless_line_for_each_file(self):
        self.make("raw/a\x1b[31m\n.wav")
        self.assertEqual(self.bandpress("batch", "raw", "--out-dir", "out", "-p", "vocal", "--dry-run").stdout,
                         b"raw/a?[31m?.wav -> out/a?[31m?.wav\n")

    def test_an_override_without_effect_is_said_once_and_is_in_each_result(self):
        self.make("raw/a.wav", "raw/b.wav")
        words = ["-p", "master", "--set", "dynamics.threshold_db=-40", "--json"]
        for command in "batch raw --out-dir out", "process raw/a.wav a.wav", "analyze raw/a.wav":
            done = self.bandpress(*command.split(), *words, "-q")
            self.assertEqual(len(done.stderr.splitlines()), 1)
            for line in done.stdout.splitlines():
                self.assertIn("threshold_db", json.loads(line)["warnings"][0])

    def test_an_album_obeys_the_rules_of_a_loudness_target(self):
        (self.folder / "raw").mkdir()
        write_wav(self.folder / "raw/a.wav", tone(997, 0.01 * 2 ** 0.5, 1))  # -40 LUFS
        album = ["raw", "--out-dir", "out", "-p", self.preset({}), "--loudness", -16, "--album", "--overwrite"]
        for key, gain in ("output.gain_db=0", 24), ("output.max_gain_db=6", 6), ("output.dual_mono=true", 20.99):
            self.assertAlmostEqual(self.lines(*album, "--set", key)[0]["loudness"]["album_gain_db"], gain, delta=0.05)
        write_wav(self.folder / "raw/a.wav", noise(1.4 / 32768, 1), bits=16)
        self.assertIn("only dither", self.bandpress("batch", *album).stderr)
        self.assertLess(abs(read_wav(self.folder / "out/a.wav")[0]).max(), 4 / 32768)
