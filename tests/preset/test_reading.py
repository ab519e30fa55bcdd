import json

from support.program import ProgramTest

THREE = {"type": "crossover", "frequencies_hz": [200, 2000]}


class Reading(ProgramTest):
    def bands(self, content, *words):
        return self.result("check", self.preset(content), *words)["bands"]

    def refusal(self, content, *words):
        return self.bandpress("check", self.preset(content), *words, status=2).stderr

    def test_all_problems_come_at_once_with_their_paths(self):
        message = self.refusal({"filterbank": THREE, "ratio": 2, "link": "maks", "output": {"mix": 2},
                                "bands": {"2": {"atack_ms": 1}, "4": {}}, "dynamics": {"knee_db": "6ms"}})
        for part in ["preset.json: bands.2.atack_ms: unknown key (did you mean attack_ms?)", "bands.4: expected a band",
                     "ratio: unknown key (it belongs inside dynamics)", "did you mean max?", "output.mix: expected",
                     'dynamics.knee_db: expected a number from 0 to 100, found the text "6ms", which is not a number of dB']:
            self.assertIn(part, message)
        self.assertEqual(len(message.splitlines()), 6)

    def test_the_narrower_range_wins_and_nested_keys_merge(self):
        bands = self.bands({"filterbank": THREE, "dynamics": {"ratio": 2, "detector": {"type": "rms"}},
                            "bands": {"3": {"ratio": 8}, "2-3": {"ratio": 4, "detector": {"window_ms": 3}}}})
        self.assertEqual([band["ratio"] for band in bands], [2, 4, 8])
        self.assertEqual([(b["detector"]["type"], b["detector"]["window_ms"]) for b in bands],
                         [("rms", 10), ("rms", 3), ("rms", 3)])

    def test_defaults_follow_the_mode(self):
        bands = self.bands({"filterbank": THREE, "bands": {"2": {"threshold_db": -9}, "3": {"mode": " Gate"}}})
        self.assertEqual([(b["mode"], b["ratio"], b["range_db"]) for b in bands],
                         [("off", 2, 120), ("compress", 2, 120), ("gate", "inf", 80)])

    def test_erb_edges_are_the_published_ones_and_a_low_rate_drops_the_top(self):
        edges = [band["high_hz"] for band in self.bands({"filterbank": {"type": "erb"}})]
        self.assertEqual((len(edges), edges[:3], edges[-3:-1]), (37, [100, 138, 181], [13614, 15224]))
        low = self.result("check", "preset.json", "--rate", 16000)
        self.assertEqual([b["high_hz"] for b in low["bands"]], [edge for edge in edges if edge < 7980] + [8000])
        self.assertEqual(len(low["warnings"]), 1)

    def test_set_reaches_bands_and_chains(self):
        self.assertEqual(self.bands({"filterbank": THREE}, "--set", "bands.2.ratio=inf", "--set", "link=rms")[1]["ratio"], "inf")
        self.assertEqual(self.bands({"chain": [{}, {}]}, "--set", "chain.2.dynamics.ratio=3")[1]["ratio"], 3)
        self.assertIn("chain.1.dynamics", self.refusal({"chain": [{}], "dynamics": {"ratio": 3}}))
        self.assertIn("PATH=VALUE", self.refusal({}, "--set", "ratio"))

    def test_one_set_changes_a_type_and_the_result_reads_back(self):
        resolved = self.result("check", self.preset({"filterbank": THREE}), "--set", "filterbank.type=erb")["preset"]
        self.assertEqual(len(self.bands(resolved)), 37)

    def test_combinations_that_make_no_sense_say_why(self):
        for dynamics, why in [({"mode": "gate", "ballistics": "branching"}, "toward zero"),
                              ({"ratio": "inf", "topology": "feedback"}, "finite ratio"),
                              ({"mode": "limit", "topology": "feedback"}, "only in mode compress"),
                              ({"ratio": 2, "topology": "feedback", "lookahead_ms": 1}, "cannot look ahead"),
                              ({"mode": "curve"}, "at least two"),
                              ({"points": [[-60, -60], [0, -10]]}, "no effect without mode curve"),
                              ({"ratio": 2, "detector": {"cutoff_hz": 50}}, "no effect without")]:
            self.assertIn(why, self.refusal({"dynamics": dynamics}))
        self.assertIn("set link to none", self.refusal({"channels": {"2": {"dynamics": {"ratio": 2}}}}))

    def test_presets_as_people_save_them(self):
        text = '// für später\n{"$schema": "x",\n "dynamics": {"mode": "LIMIT"} /* loud */}\n'
        for data in [text.encode("utf-8-sig"), text.encode("utf-16"), text.encode("cp1252"),
                     text.replace("\n", "\r\n").encode(), text.replace("\n", "\r").encode()]:
            (self.folder / "saved.json").write_bytes(data)
            self.assertEqual(self.result("check", "saved.json")["bands"][0]["mode"], "limit")

    def test_broken_and_oversized_presets_are_refused(self):
        for text, why in [('{"link": "max",}', "line 1"), ('{"link": "max", "link": "rms"}', "twice"),
                          ("[" * 100000, "nesting"), (" " * 2000000, "bad.json"), ("[]", "expected an object"),
                          (json.dumps({"version": 2}), "version 1")]:
            (self.folder / "bad.json").write_text(text)
            self.assertIn(why, self.bandpress("check", "bad.json", status=2).stderr)
        self.assertIn("did you mean podcast?", self.bandpress("check", "podcats", status=2).stderr)
