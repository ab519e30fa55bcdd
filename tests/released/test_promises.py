"""What was written for 1.0 or 1.1 keeps working, and their presets keep their sound."""
import json

import numpy as np

from released.observe import RELEASES, Observer, fingerprint, leaves
from support.program import PROGRAM, ROOT, ProgramTest, rms_db

ROUNDING_DB = -90  # another instruction set changes the last bits
REDUCED_RATES_DB = -60  # what `"band_rate": "auto"` may change of 1.0
MAKEUP_DB = 20 * np.log10(10 ** (0.1 / 20) - 1)  # automatic make-up may move by 0.1 dB
# 1.0's `night` lifts a steady noise floor, so only its stored file keeps that sound.
NOT_BY_NAME = {"1.0": {"night"}, "1.1": {"learned-even", "learned-night", "matched"}}
# What these find of talk and noise is corrected; docs/upgrading.md says how.
FOLLOW_TALK = {"audiobook", "denoise", "level", "speech"}


class Promises(ProgramTest):
    def observer(self, release):
        (self.folder / release.name).mkdir()
        return Observer(PROGRAM, self.folder / release.name)

    def assert_sounds_as(self, wanted, found, bound_db=ROUNDING_DB):
        self.assertAlmostEqual(found["rms_dbfs"], wanted["rms_dbfs"], delta=0.1 if bound_db == MAKEUP_DB else 0.01)
        self.assertLess(rms_db(np.subtract(found["sums"], wanted["sums"])) - wanted["rms_dbfs"], bound_db)

    def test_presets_keep_their_sound_as_files_and_by_name(self):
        self.assertEqual([len(release.presets()) for release in RELEASES], [29, 11])
        for release in RELEASES:
            observer, figures = self.observer(release), release.read("figures.json")
            for stored in release.presets():
                may_reduce = stored.parent == RELEASES[0].folder / "presets" and '"erb"' in stored.read_text()
                bound = MAKEUP_DB if stored.stem == "even" else REDUCED_RATES_DB if may_reduce else ROUNDING_DB
                for preset in [str(stored)] + [stored.stem] * (stored.stem not in NOT_BY_NAME[release.name]):
                    with self.subTest(preset=preset):
                        found = observer.sound(stored, preset)
                        if stored.stem not in FOLLOW_TALK:
                            self.assert_sounds_as(figures[stored.stem], found, bound)

    def test_stems_are_as_they_were_and_the_preset_in_their_manifest_makes_them_again(self):
        for release in RELEASES:
            observer = self.observer(release)
            figures, manifest = release.read("figures.json"), release.read("stems.json")
            excerpt = release.stems_run[2:6] if "first_frame" in manifest else []
            for words in [release.stems_run, ["-p", str(self.folder / self.preset(manifest["preset"])), *excerpt]]:
                stems = observer.stems(*words)
                found = dict(leaves(json.loads((stems / "stems.json").read_text())))
                self.assertEqual({path: found.get(path) for path, _ in leaves(manifest)}, dict(leaves(manifest)))
                for name in (entry["file"] for entry in manifest["files"]):
                    with self.subTest(release=release.name, stem=name):
                        self.assert_sounds_as(figures[name], fingerprint(stems / name))

    def test_options_and_json_keys_stay(self):
        for release in RELEASES:
            found = self.observer(release).names(release)
            for words, names in release.read("names.json").items():
                self.assertEqual(set(names) - set(found[words]), set(), words)

    def test_headers_stay_in_the_installed_folder(self):
        for release, count in zip(RELEASES, [61, 64], strict=True):
            names = (release.folder / "files.txt").read_text().split()
            headers = [name for name in names if name.startswith("include/bandpress/")]
            self.assertEqual(len(headers), count)
            self.assertEqual([name for name in headers if not (ROOT / name).is_file()], [])
