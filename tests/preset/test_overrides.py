"""Values as people type them, and overrides that change nothing."""
import json

import numpy as np

from support.program import ProgramTest, noise

THREE = {"type": "crossover", "frequencies_hz": [200, 2000]}
CURVE = {"mode": "curve", "points": [[-60, -60], [0, -20]]}


def sets(*assignments):
    return [word for assignment in assignments for word in ("--set", assignment)]


class TypedValues(ProgramTest):
    def test_set_takes_units_and_leaves_plain_json(self):
        preset = self.result("check", self.preset({"filterbank": THREE}), *sets(
            "dynamics.makeup_db=+3", "dynamics.attack_ms=.5", "dynamics.release_ms=0.2s", "dynamics.ratio=3:1",
            "dynamics.threshold_db=-30 dBFS", "dynamics.mute=no", "filterbank.frequencies_hz=100,1k,5000",
            "output.loudness_lufs=-16LUFS", "output.ceiling_dbtp=off", "output.mix=50%", "input.hum_hz=50"))["preset"]
        self.assertEqual(preset, {
            "filterbank": {"type": "crossover", "frequencies_hz": [100, 1000, 5000]},
            "dynamics": {"makeup_db": 3, "attack_ms": 0.5, "release_ms": 200, "ratio": 3, "threshold_db": -30,
                         "mute": False},
            "output": {"loudness_lufs": -16, "ceiling_dbtp": None, "mix": 0.5}, "input": {"hum_hz": [50]}})

    def test_files_take_them_with_or_without_quotes(self):
        (self.folder / "typed.json").write_text("""{"description": "3:1, \\"+3\\"", // it's 10ms "long
            "filterbank": {"type": "crossover", "frequencies_hz": [200Hz, "2 kHz"]}, /* 1k */
            "dynamics": {"ratio": 3:1, "attack_ms": .5, "release_ms": "80 ms", "makeup_db": +3}}""")
        self.assertEqual(self.result("check", "typed.json")["preset"], {
            "description": '3:1, "+3"', "filterbank": THREE,
            "dynamics": {"ratio": 3, "attack_ms": 0.5, "release_ms": 80, "makeup_db": 3}})

    def test_a_unit_that_does_not_fit_is_refused(self):
        for typed, why in [("dynamics.attack_ms=10dB", "time in ms"), ("dynamics.threshold_db=-16LUFS", "level in dB"),
                           ("dynamics.ratio=1:2", "3:1"), ("dynamics.attack_ms=100s", "0 to 60000"),
                           ("filterbank.frequencies_hz=100ms,200", "frequency in Hz"),
                           ("filterbank.frequencies_hz=900,200", "rising")]:
            self.assertIn(why, self.bandpress("check", "master", "--set", typed, status=2).stderr)


class Chains(ProgramTest):
    def test_a_processors_key_goes_to_each_processor_where_it_applies(self):
        for assignment, numbers in [("link=none", "123"), ("leveller.pause_db=-6", "3"), ("filterbank.order=4", "23"),
                                    ("filterbank.low_hz=80", "1"), ("dynamics.range_db=9", "13"),
                                    ("dynamics.ratio=3", "13"), ("bands.4.makeup_db=1", "13"), ("leveller=null", "3")]:
            with self.subTest(assignment):
                spread = self.result("check", "speech", "--set", assignment)
                named = self.result("check", "speech", *sets(*(f"chain.{n}.{assignment}" for n in numbers)))
                self.assertEqual((spread["preset"], spread["warnings"]), (named["preset"], []))

    def test_a_later_override_of_one_processor_wins_there(self):
        result = self.result("check", "speech", *sets("link=none", "chain.2.link=rms"))
        self.assertEqual(([each["link"] for each in result["processors"]], result["warnings"]),
                         (["none", "rms", "none"], []))
        warning, = self.result("check", "speech", *sets("chain.2.link=rms", "link=none"))["warnings"]
        self.assertIn("replaced by the later link=none", warning)

    def test_a_key_that_applies_nowhere_is_refused(self):
        plain = self.preset({"chain": [{}, {}]})
        for assignment, why in [("leveller.pause_db=-6", "chain.1.leveller"), ("filterbank.order=4", "crossover"),
                                ("link=nome", "none")]:
            self.assertIn(why, self.bandpress("check", plain, "--set", assignment, status=2).stderr)


class IdleOverrides(ProgramTest):
    def warnings(self, preset, *assignments):
        name = preset if isinstance(preset, str) else self.preset(preset)
        return self.result("check", name, *sets(*assignments))["warnings"]

    def test_each_warning_is_true_and_says_what_would_work(self):
        own = {"dynamics": {"ratio": 3}}
        audio = noise(0.5, 0.5, channels=2) * np.linspace(0.01, 1, 24000)[:, None]
        for preset, assignment, remedy in [
                ("master", "dynamics.threshold_db=-40", "levels.offset_db"),
                ("master", "bands.1-4.threshold_db=-40", "bands.4.threshold_db"),
                ("master", "levels.full_scale_spl_db=100", "levels.reference=spl"),
                ("de-ess", "dynamics.attack_ms=50", "bands.2.attack_ms"),
                ("de-ess", "bands.1.knee_db=20", "bands.1.mode=compress"),
                ("podcast", "output.gain_db=6", "output.loudness_lufs"),
                ("podcast", "dynamics.makeup_db=6", "output.loudness_lufs"),
                ("vocal", "output.limiter=symmetric", "output.ceiling_dbtp"),
                ("vocal", "output.max_gain_db=3", "output.loudness_lufs"),
                ({"chain": [{}, {"bands": {"1": {"threshold_db": -9}}}]}, "chain.2.dynamics.threshold_db=-40",
                 "chain.2.levels.offset_db"),
                ({"link": "none", "channels": {"1": own, "2": own}}, "dynamics.ratio=9", "channels.2.dynamics.ratio"),
                ({"dynamics": CURVE}, "dynamics.threshold_db=-40", "levels.offset_db"),
                ({"dynamics": {"ratio": 1}}, "dynamics.threshold_db=-40", "ratio"),
                ({"filterbank": THREE, "bands": {"1": {"solo": True}}}, "bands.2.makeup_db=6", "solo"),
                (own, "dynamics.detector.neighbours=2", "filterbank.type"),
                ({}, "levels.offset_db=-6", "dynamics.mode=compress")]:
            with self.subTest(assignment):
                warning, = self.warnings(preset, assignment)
                self.assertIn(assignment.split("=")[0], warning)
                self.assertIn(remedy, warning)
                np.testing.assert_allclose(self.process(audio, preset, "--set", assignment),
                                           self.process(audio, preset), atol=1e-5)

    def test_the_keys_inside_an_object_count_singly(self):
        warning, = self.warnings("master", "dynamics=" + json.dumps({"ratio": 4, "threshold_db": -40}))
        self.assertIn("dynamics.threshold_db", warning)

    def test_an_override_that_a_later_one_replaces(self):
        warning, = self.warnings("master", "dynamics.ratio=3", "dynamics.ratio=4")
        self.assertIn("dynamics.ratio=3 is replaced", warning)

    def test_overrides_that_work_pass_in_silence(self):
        for preset, *assignments in [
                ("master", "dynamics.ratio=3", "dynamics.attack_ms=1", "levels.offset_db=-6", "dynamics.makeup_db=3"),
                ("master", "dynamics.mode=off"), ("master", "dynamics.ratio=1"), ("de-ess", "bands.1.makeup_db=3"),
                ("podcast", "output.loudness_lufs=-16", "bands.1.makeup_db=3"),
                ({}, "dynamics.attack_ms=1", "dynamics.threshold_db=-30")]:
            self.assertEqual(self.warnings(preset, *assignments), [], assignments)

    def test_measure_shows_them_too(self):
        done = self.bandpress("measure", "curve", "-p", "master", "--from", -20, "--set", "dynamics.threshold_db=-40")
        self.assertIn("does not change the audio", done.stderr)
