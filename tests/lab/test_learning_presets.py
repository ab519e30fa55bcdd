"""A test signal is no recording to learn from, so `measure` fixes what a preset would learn, and says so."""
import json
import os
import pty
import subprocess

import numpy as np

from support.program import PROGRAM, ProgramTest


class LearningPresets(ProgramTest):
    def curve(self, preset):
        done = self.bandpress("measure", "curve", "-p", self.preset(preset), "--from", -70, "--to", -10, "--points", 4,
                              "--json")
        return json.loads(done.stdout)["columns"]["gain_db"], done.stderr

    def test_references_are_fixed_and_keep_their_offset(self):
        for reference, zero in {"band": -30, "noise": -60, "loudness": -23, "peak": 0}.items():
            gains, messages = self.curve({"levels": {"reference": reference, "offset_db": -4},
                                          "dynamics": {"threshold_db": -10, "ratio": 2, "attack_ms": 0, "hold_ms": 5}})
            np.testing.assert_allclose(gains, -np.maximum(0, np.arange(-70, 0, 20) - (zero - 14)) / 2, atol=0.05)
            self.assertIn("measuring as for a file", messages)

    def test_what_only_a_recording_can_set_is_left_out(self):
        gains, messages = self.curve({"input": {"spl_db": 65, "hum_hz": "auto", "gain_db": 2}, "leveller": {},
                                      "dynamics": {"makeup_db": "auto"}})
        np.testing.assert_allclose(gains, 2, atol=0.01)
        for part in "leveller", "make-up", "hum", "spl_db":
            self.assertIn(part, messages)

    def test_a_long_run_shows_progress_on_a_terminal(self):
        screen, terminal = pty.openpty()
        with subprocess.Popen([PROGRAM, *"measure curve -p erb37 --points 100000".split()], stderr=terminal) as run:
            os.close(terminal)
            try:
                self.assertRegex(os.read(screen, 200).decode(), r"\d+ %.*left")
            finally:
                run.kill()
                os.close(screen)
