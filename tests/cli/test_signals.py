"""A signal ends the program and leaves no unfinished file."""
import os
import resource
import signal
import subprocess
import time
from pathlib import Path

from support.program import PROGRAM, ProgramTest

ENDLESS = [PROGRAM, *"measure curve -p erb37 --points 100000 --plot curve.svg".split()]
AS_FIRST_PROCESS = ["unshare", "--user", "--map-root-user", "--pid", "--fork", "--kill-child"]


class Signals(ProgramTest):
    def start(self, wrapper=(), ignored=(), seconds=None):
        """Returns once the run has reserved its output."""
        def prepare():
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            for number in signal.SIGINT, signal.SIGQUIT, signal.SIGHUP:
                signal.signal(number, signal.SIG_IGN if number in ignored else signal.SIG_DFL)
            if seconds:
                resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))

        run = subprocess.Popen([*wrapper, *ENDLESS], cwd=self.folder, preexec_fn=prepare)
        self.addCleanup(run.wait)
        self.addCleanup(run.kill)
        while not os.listdir(self.folder):
            self.assertIsNone(run.poll())
            time.sleep(0.005)
        return run

    def assert_ends(self, run, status):
        self.assertEqual((run.wait(60), os.listdir(self.folder)), (status, []))

    def test_every_fatal_signal_cleans_up(self):
        for name in "INT TERM HUP QUIT XCPU ALRM USR1 USR2 VTALRM PROF RTMIN".split():
            with self.subTest(name):
                run, number = self.start(), getattr(signal, "SIG" + name)
                run.send_signal(number)
                self.assert_ends(run, -number)

    def test_a_signal_that_was_ignored_stays_ignored(self):
        ignored = signal.SIGHUP, signal.SIGINT, signal.SIGQUIT
        run = self.start(ignored=ignored)
        for number in *ignored, signal.SIGTERM:  # the lowest that is pending is taken first
            run.send_signal(number)
        self.assert_ends(run, -signal.SIGTERM)

    def test_a_hard_limit_on_processor_time_cleans_up(self):
        self.assert_ends(self.start(seconds=1), -signal.SIGXCPU)

    def test_the_first_process_of_a_container_ends(self):
        if subprocess.run([*AS_FIRST_PROCESS, "true"], capture_output=True).returncode:
            self.skipTest("this system gives no PID namespace")
        run = self.start(AS_FIRST_PROCESS)
        os.kill(int(Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text()), signal.SIGTERM)
        self.assert_ends(run, 128 + signal.SIGTERM)
