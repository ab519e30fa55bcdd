"""No failure destroys audio or leaves a partial file."""
import os
import resource
import shutil
import signal
import subprocess

import numpy as np

from support.program import PROGRAM
from support.wav_parts import FileTest, plain_wav, steps

AUDIO = steps(frames=100000)
CONTENT = plain_wav(AUDIO)


def fill_disk_at(size):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    return limit


class Destinations(FileTest):
    def setUp(self):
        super().setUp()
        (self.folder / "in.wav").write_bytes(CONTENT)
        self.preset({}, "empty.json")

    def assert_only(self, *names):
        self.assertEqual(set(os.listdir(self.folder)), {"in.wav", "empty.json", *names})
        self.assertTrue((self.folder / "in.wav").read_bytes() == CONTENT)

    def start_waiting_run(self):
        """A run that has begun the stem sum.wav, and waits for a reader of its standard output."""
        words = "process in.wav - -p empty.json --stems . --stem-stages sum".split()
        run = subprocess.Popen([PROGRAM, *words], cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
                               preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        self.addCleanup(run.communicate)
        self.addCleanup(run.kill)
        self.assertEqual(len(run.stdout.read(1000)), 1000)
        return run

    def test_an_input_is_never_the_output(self):
        os.link(self.folder / "in.wav", self.folder / "hard.wav")
        os.symlink("in.wav", self.folder / "soft.wav")
        os.symlink(".", self.folder / "here")
        (self.folder / "other.wav").write_bytes(CONTENT)
        for target in "in.wav", "hard.wav", "soft.wav", "here/in.wav", self.folder / "in.wav":
            self.assertIn("same file", self.copy("in.wav", target, status=1).stderr)
            keyed = self.copy("other.wav", target, "--sidechain", "in.wav", "--set", "dynamics.ratio=2", status=1)
            self.assertIn("same file", keyed.stderr)
        with open(self.folder / "in.wav", "rb") as redirected:
            self.assertIn("same file", self.copy("-", "in.wav", stdin=redirected, status=1).stderr)
        self.assert_only("hard.wav", "soft.wav", "here", "other.wav")

    def test_replacing_needs_overwrite_and_keeps_links_and_permissions(self):
        real = self.folder / "real.wav"
        real.write_bytes(b"old")
        real.chmod(0o640)
        os.symlink("real.wav", self.folder / "out.wav")
        self.assertIn("--overwrite", self.bandpress("process", "in.wav", "out.wav", "-p", "empty.json", status=1).stderr)
        self.assertEqual(real.read_bytes(), b"old")
        self.copy("in.wav")
        np.testing.assert_array_equal(self.output("real.wav"), AUDIO)
        self.assertEqual(real.stat().st_mode & 0o777, 0o640)
        self.assertTrue((self.folder / "out.wav").is_symlink())

    def test_a_full_disk_leaves_the_old_file(self):
        for name in "out.wav", "out.flac", "out.aiff", "out.ogg", "out.mp3":
            self.copy("in.wav", name)
            size = (self.folder / name).stat().st_size
            (self.folder / name).write_bytes(b"old")
            for room in 10, size // 2, size - 1:
                with self.subTest(name=name, room=room):
                    done = self.copy("in.wav", name, status=1, preexec_fn=fill_disk_at(room))
                    self.assertIn(f"{name}: cannot write", done.stderr)
                    self.assertEqual((self.folder / name).read_bytes(), b"old")
                    self.assert_only(name)
            (self.folder / name).unlink()

    def test_a_failure_removes_the_folders_it_made(self):
        self.copy("in.wav", "out.wav", "--stems", "new/stems", status=1, preexec_fn=fill_disk_at(1000))
        self.assert_only()

    def test_a_read_only_folder(self):
        (self.folder / "locked").mkdir(0o555)
        options = {}
        if os.geteuid() == 0:  # root may write anywhere
            self.folder.chmod(0o755)
            options = {"user": 65534, "executable": shutil.copy(PROGRAM, self.folder)}
        done = self.copy("in.wav", "locked/out.wav", status=1, **options)
        self.assertIn("locked/out.wav: cannot write: Permission denied", done.stderr)

    def test_names_that_cannot_be_files(self):
        (self.folder / "folder.wav").mkdir()
        os.symlink("loop.wav", self.folder / "loop.wav")
        for name, cause in ("folder.wav", "is a folder"), ("absent/out.wav", "does not exist"), ("loop.wav", "links"):
            self.assertIn(cause, self.copy("in.wav", name, status=1).stderr)
        self.assert_only("folder.wav", "loop.wav")

    def test_the_longest_name(self):
        self.copy("in.wav", "x" * 251 + ".wav")
        self.assert_only("x" * 251 + ".wav")

    def test_a_running_job_is_left_alone_and_a_killed_one_is_cleared_up(self):
        run = self.start_waiting_run()
        self.assertIn("already being written", self.copy("in.wav", "sum.wav", status=1).stderr)
        run.kill()
        run.wait()
        self.copy("in.wav", "out.wav", "--stems", ".", "--stem-stages", "sum")
        self.assertEqual(list(self.folder.rglob(".*")), [])

    def test_a_file_that_appears_meanwhile_is_not_replaced(self):
        run = self.start_waiting_run()
        (self.folder / "sum.wav").write_bytes(b"new")
        run.stdout.read()
        self.assertEqual(run.wait(), 1)
        self.assertEqual((self.folder / "sum.wav").read_bytes(), b"new")
        self.assert_only("sum.wav")

    def test_interruption_leaves_nothing(self):
        for number in signal.SIGINT, signal.SIGTERM:
            run = self.start_waiting_run()
            run.send_signal(number)
            self.assertNotEqual(run.wait(timeout=60), 0)
            self.assert_only()
