"""What `presets` and `check` print."""
from support.program import ProgramTest

SUCCESSORS = {"erb37": "even", "noise-gate": "denoise", "de-ess": "sibilance", "podcast": "speech"}


class Listing(ProgramTest):
    def text(self, *words):
        text = self.bandpress(*words).stdout.decode()
        self.assertLessEqual(max(map(len, text.splitlines())), 80, text)
        return text

    def test_every_preset_is_listed_under_a_job(self):
        sections = dict(section.split(":\n", 1) for section in self.text("presets").split("\n\n")[:-1])
        for preset in self.result("presets"):
            self.assertNotEqual(preset["job"], "Other", f"{preset['name']} has no job")
            self.assertIn(f"  {preset['name']}", sections[preset["job"]])

    def test_an_older_preset_names_a_newer_one_for_the_same_job(self):
        presets = {preset["name"]: preset for preset in self.result("presets")}
        self.assertEqual({name: p["recommended"] for name, p in presets.items() if p["recommended"]}, SUCCESSORS)
        for older, newer in SUCCESSORS.items():
            self.assertEqual(presets[older]["job"], presets[newer]["job"])
            self.assertIn(f"we recommend {newer}", self.text("presets"))

    def test_check_fits_80_columns_for_every_preset(self):
        self.bandpress("fit", "S2", "--rule", "camfit", "-o", "aid.json")
        for name in ["aid.json", *(preset["name"] for preset in self.result("presets"))]:
            self.assertIn("is valid", self.text("check", name, "--rate", 16000))

    def test_check_shows_every_setting_that_is_not_the_default(self):
        wide = {"mode": "upward_compress", "threshold_db": -123.456, "knee_db": 7.25, "range_db": 9.75,
                "hold_ms": 1234.5, "lookahead_ms": 33.5, "ballistics": "smooth_decoupled", "solo": True}
        text = self.text("check", self.preset({
            "input": {"highpass_hz": 70, "spl_db": 65}, "leveller": {"range_db": 15},
            "filterbank": {"type": "erb", "band_rate": "full"}, "levels": {"reference": "noise", "offset_db": -3},
            "dynamics": {"ratio": 2, "prominence_db": -6, "makeup_db": "auto"}, "bands": {"2": wide},
            "output": {"ceiling_dbtp": -1, "limiter": "symmetric"}}))
        for part in ["highpass_hz 70", "spl_db 65", "range_db 15", "band_rate full", "reference noise", "offset_db -3",
                     "prominence_db -6", "auto", "limiter symmetric", *(str(v).lower() for v in wide.values())]:
            self.assertIn(part, text)
