"""An output takes the place of its own kind of file only, and a run publishes only what it wrote."""
import os
import shutil
import subprocess
import unittest

import numpy as np

from support.program import PROGRAM
from support.wav_parts import FileTest, plain_wav, steps

AUDIO = steps(frames=100000)
KINDS = {"audio": plain_wav(steps()), "page": b"<!DOCTYPE html>\n<html><svg></svg></html>", "json": b'{"a": 1}',
         "plot": b'<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg"/>',
         "picture": b"\x89PNG\r\n\x1a\n" + bytes(50)}
TABLE = b"frequency_hz,left\n500,20\n4000,60\n"
# For each kind that is written: its usual name, and a command that takes the name last.
WRITERS = {"audio": ("x.wav", "generate tone --duration 0.01"),
           "page": ("x.html", "process in.wav /dev/null -p empty.json --report"),
           "plot": ("x.svg", "fit N3 --rule nal-r -o fit.json --plot"),
           "json": ("x.json", "fit N3 --rule nal-r -o")}


class Kinds(FileTest):
    def setUp(self):
        super().setUp()
        (self.folder / "in.wav").write_bytes(KINDS["audio"])
        self.preset({}, "empty.json")

    def assert_replaces(self, written, old, replaces, name=None):
        usual, command = WRITERS[written]
        path = self.folder / (name or usual)
        path.write_bytes(old)
        done = self.bandpress(*command.split(), path.name, "--overwrite", status=0 if replaces else 1)
        self.assertEqual(path.read_bytes() != old, replaces)
        self.assertEqual("never replaced" in done.stderr, not replaces)

    def test_the_content_decides_whatever_the_name(self):
        for written in WRITERS:
            for found, old in KINDS.items():
                with self.subTest(written=written, found=found):
                    self.assert_replaces(written, old, written == found)
        self.assert_replaces("page", KINDS["page"], True, "report.txt")

    def test_an_empty_file_is_no_loss(self):
        self.assert_replaces("page", b"", True, "tmp.Xa91")
        self.assert_replaces("audio", b"", True)

    def test_content_of_no_clear_kind_goes_by_its_name(self):
        self.assert_replaces("audio", bytes(500), True)
        self.assert_replaces("audio", TABLE, False)
        self.assert_replaces("json", b"// not finished", True)
        self.assert_replaces("json", TABLE, False, "ear.csv")
        self.assert_replaces("page", bytes(range(256)), False, "take.raw")

    def test_a_link_is_judged_by_its_target(self):
        os.symlink("notes.txt", self.folder / "x.wav")
        self.assert_replaces("audio", b"short", False)


@unittest.skipUnless(shutil.which("cc"), "there is no C compiler")
class BrokenLocks(FileTest):
    def start(self, level, environment):
        """A run that has begun the stem sum.wav, and waits for a reader of its standard output."""
        (self.folder / f"{level}.wav").write_bytes(plain_wav(np.full_like(AUDIO, level)))
        words = f"process {level}.wav - -p empty.json --stems . --stem-stages sum --overwrite".split()
        run = subprocess.Popen([PROGRAM, *words], cwd=self.folder, env=environment, stdout=subprocess.PIPE,
                               stderr=subprocess.PIPE)
        self.addCleanup(run.communicate)
        self.addCleanup(run.kill)
        self.assertEqual(len(run.stdout.read(1000)), 1000)
        return run

    def assert_finishes_with(self, run, level):
        run.stdout.read()
        self.assertEqual(run.wait(), 0)
        np.testing.assert_array_equal(self.output("sum.wav"), np.full_like(AUDIO, level))

    def test_two_runs_for_one_output_each_publish_their_own(self):
        self.preset({}, "empty.json")
        for name, body in ("refusing", "errno = ENOLCK; return -1;"), ("granting", "return 0;"):
            with self.subTest(name):
                source = "#include <errno.h>\nint flock(int file, int how) { %s }" % body
                self.tool("cc", "-shared", "-fPIC", "-xc", "-", "-o", name + ".so", input=source.encode())
                environment = {**os.environ, "LD_PRELOAD": str(self.folder / (name + ".so")),
                               "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"}
                first, second = self.start(0.25, environment), self.start(0.5, environment)
                self.assert_finishes_with(first, 0.25)
                self.assert_finishes_with(second, 0.5)
                self.assertEqual(list(self.folder.rglob(".*")), [])
                done = self.copy("0.5.wav", "x.wav", "--report", "x.wav", env=environment, status=1)
                self.assertIn("already being written", done.stderr)

    def test_a_part_file_that_another_run_put_in_place_is_left_alone(self):
        self.preset({}, "empty.json")
        run = self.start(0.25, None)
        parts = list(self.folder.glob(".*.part"))
        for part in parts:
            part.unlink()
            part.write_bytes(b"half")
        run.stdout.read()
        self.assertEqual(run.wait(), 1)
        self.assertFalse((self.folder / "sum.wav").exists())
        self.assertEqual({part.read_bytes() for part in parts}, {b"half"})
