"""What was written for 1.0 keeps working, and its presets keep their sound."""
import json

import numpy as np

from released.observe import HERE, PRESETS, STEMS_RUN, Observer, fingerprint, leaves
from support.program import PROGRAM, ROOT, ProgramTest, rms_db

FIGURES = json.loads((HERE / "figures.json").read_text())
ROUNDING_DB = -90  # another instruction set changes the last bits
REDUCED_RATES_DB = -60  # what `"band_rate": "auto"` may change
CORRECTED = {"night"}  # 1.0's lifts a steady noise floor, so only its stored file keeps that sound


class Promises(ProgramTest):
    def setUp(self):
        super().setUp()
        self.observer = Observer(PROGRAM, self.folder)

    def assert_sounds_as_in_1_0(self, name, found, bound_db=ROUNDING_DB):
        wanted = FIGURES[name]
        self.assertAlmostEqual(found["rms_dbfs"], wanted["rms_dbfs"], delta=0.01)
        self.assertLess(rms_db(np.subtract(found["sums"], wanted["sums"])) - wanted["rms_dbfs"], bound_db)

    def test_presets_keep_their_sound_as_files_and_by_name(self):
        self.assertEqual(len(PRESETS), 29)
        for stored in PRESETS:
            may_reduce = '"erb"' in stored.read_text() and stored.parent.name != "published"
            for preset in [str(stored)] + [stored.stem] * (stored.stem not in CORRECTED):
                with self.subTest(preset=preset):
                    self.assert_sounds_as_in_1_0(stored.stem, self.observer.sound(stored, preset),
                                                 REDUCED_RATES_DB if may_reduce else ROUNDING_DB)

    def test_stems_are_as_they_were_and_the_preset_in_their_manifest_makes_them_again(self):
        manifest = json.loads((HERE / "stems.json").read_text())
        for words in [STEMS_RUN, ["-p", self.preset(manifest["preset"])]]:
            stems = self.observer.stems(*words)
            found = dict(leaves(json.loads((stems / "stems.json").read_text())))
            self.assertEqual({path: found.get(path) for path, _ in leaves(manifest)}, dict(leaves(manifest)))
            for name in (entry["file"] for entry in manifest["files"]):
                with self.subTest(stem=name):
                    self.assert_sounds_as_in_1_0(name, fingerprint(stems / name))

    def test_options_and_json_keys_stay(self):
        found = self.observer.names()
        for words, names in json.loads((HERE / "names.json").read_text()).items():
            self.assertEqual(set(names) - set(found[words]), set(), words)

    def test_headers_stay_in_the_installed_folder(self):
        headers = [name for name in (HERE / "files.txt").read_text().split() if name.startswith("include/bandpress/")]
        self.assertEqual(len(headers), 61)
        self.assertEqual([name for name in headers if not (ROOT / name).is_file()], [])
