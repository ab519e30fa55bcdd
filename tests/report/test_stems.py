import json
import re
import resource
import struct

import numpy as np

from support.program import ProgramTest, noise, read_wav, rms_db, tone, write_wav

FIRM = {"threshold_db": -30, "ratio": 4, "makeup_db": 3}
THREE_BANDS = {"filterbank": {"type": "crossover", "frequencies_hz": [300, 3000]}, "dynamics": FIRM}
STAGES = "split", "level", "target", "gain", "out"


def bursts(channels=2):
    samples = noise(0.5, 0.4, channels)
    return (samples * np.where(np.arange(len(samples)) % 6000 < 3000, 1, 0.02)[:, None]).astype("f4")


class StemsTest(ProgramTest):
    def stem(self, name):
        return read_wav(self.folder / "stems" / f"{name}.wav")[0]

    def names(self, folder="stems"):
        return {path.name for path in (self.folder / folder).glob("*.wav")}

    def manifest(self, path="stems.json"):
        return json.loads((self.folder / "stems" / path).read_text())

    def assert_same(self, actual, expected):
        self.assertEqual(actual.shape, expected.shape)
        self.assertLess(rms_db(actual - expected) - rms_db(expected), -110)

    def played_peaks(self, name):
        """Of the left and the right channel that the page plays of a file, by the format in report/playable.h."""
        self.bandpress("process", name, "out.wav", "-p", self.preset({}), "--stems", "stems", "--overwrite")
        text = (self.folder / "stems/tiles/input-0.js").read_text("utf-16").split('"')[1]
        blocks = np.array([ord(letter) - 0x7000 for letter in text]).reshape(-1, 513)
        samples = blocks[:, 1:] * 2.0 ** (blocks[:, :1] / 8) / 0x67FF
        return np.abs(samples).reshape(-1, 2, 256).max(axis=(0, 2))

    def test_surround_is_played_on_its_own_sides_in_any_order_of_channels(self):
        back_right = np.zeros((24000, 6))
        back_right[:, 5] = tone(500, 0.6, 0.5)
        self.process(back_right, {})
        self.bandpress("process", "in.wav", "six.ogg", "-p", self.preset({}))
        left, right = self.played_peaks("six.ogg")
        self.assertLess(left, 0.005)
        self.assertAlmostEqual(right, 0.6 / 6, delta=0.015)

    def test_of_unlabelled_ambisonics_w_is_played(self):
        write_wav(self.folder / "scene.wav", tone(500, 0.5, 0.5)[:, None] * [1, -1, 0, 0])
        np.testing.assert_allclose(self.played_peaks("scene.wav"), 0.5, atol=1e-3)

    def test_split_times_gain_rebuilds_the_sum_of_37_bands_with_lookahead(self):
        source = bursts()
        preset = {"filterbank": {"type": "erb"}, "dynamics": {**FIRM, "threshold_db": -45, "lookahead_ms": 3}}
        output = self.process(source, preset, "--stems", "stems")
        bands = [f"band{band:02}" for band in range(1, 38)]
        self.assertEqual(self.names(), {f"{band}_{stage}.wav" for band in bands for stage in STAGES} | {"sum.wav", "delta.wav"})
        self.assert_same(sum(self.stem(f"{band}_split") * self.stem(f"{band}_gain") for band in bands), self.stem("sum"))
        self.assert_same(sum(self.stem(f"{band}_out") for band in bands), output)
        self.assert_same(self.stem("sum") + self.stem("delta"), source)
        np.testing.assert_array_equal(self.stem("listen/input"), source)
        np.testing.assert_array_equal(self.stem("listen/output"), output)

    def test_level_and_target_lie_on_the_static_curve(self):
        self.process(bursts(), THREE_BANDS, "--stems", "stems")
        level = self.stem("band02_level")[:, 0]
        np.testing.assert_allclose(level, np.abs(self.stem("band02_split")).max(axis=1), atol=1e-7)
        expected = (1 / 4 - 1) * np.maximum(0, 20 * np.log10(level + 1e-12) + 30)
        np.testing.assert_allclose(20 * np.log10(self.stem("band02_target")[:, 0]), expected, atol=0.01)

    def test_each_link_group_has_its_channel_of_gain(self):
        self.process(bursts(3) * [1, 0.3, 0.5], {**THREE_BANDS, "link": [[1, 3], [2]]}, "--stems", "stems")
        self.assertEqual(self.manifest()["link_groups"], [[1, 3], [2]])
        self.assert_same(self.stem("band03_split") * self.stem("band03_gain")[:, [0, 1, 0]], self.stem("band03_out"))

    def test_mid_side_bands_add_up_to_left_and_right(self):
        source = bursts()
        self.process(source, {"link": "mid_side", "dynamics": FIRM}, "--stems", "stems")
        matrix = np.array([[1, 1], [1, -1]])
        self.assert_same(self.stem("band01_split"), source @ matrix / 2)
        self.assert_same(self.stem("band01_out") @ matrix, self.stem("sum"))
        self.assert_same(self.stem("sum") + self.stem("delta"), source)

    def test_each_processor_of_a_chain_has_a_folder(self):
        output = self.process(bursts(), {"chain": [THREE_BANDS, {"dynamics": FIRM}]}, "--stems", "stems", "--threads", 2)
        self.assertEqual([len(self.manifest(path)["bands"]) for path in self.manifest()["chain"]], [3, 1])
        self.assert_same(self.stem("2/band01_split"), self.stem("1/sum"))
        self.assert_same(self.stem("2/sum"), output)

    def test_the_manifest_lists_the_chosen_stems(self):
        self.process(bursts(), THREE_BANDS, "--stems", "stems", "--stem-stages", "gain,delta", "--stem-bands", "2-3")
        manifest = self.manifest()
        self.assertEqual(self.names(), {"band02_gain.wav", "band03_gain.wav", "delta.wav"})
        self.assertEqual({file["file"] for file in manifest["files"]}, self.names())
        self.assertEqual(manifest["bands"][1], {"band": 2, "low_hz": 300, "high_hz": 3000})
        self.assertEqual((manifest["version"], manifest["preset"]["dynamics"]["ratio"]), (1, 4))

    def test_watching_does_not_change_the_output(self):
        watched = self.process(bursts(), "podcast", "--stems", "stems", "--report", "report.html")
        np.testing.assert_array_equal(watched, self.process(bursts(), "podcast"))

    def test_a_wrong_choice_is_refused_and_leaves_nothing(self):
        write_wav(self.folder / "in.wav", bursts())
        words = "process", "in.wav", "out.wav", "-p", self.preset(THREE_BANDS), "--stems", "stems"
        self.assertIn("did you mean gain", self.bandpress(*words, "--stem-stages", "gian", status=2).stderr)
        for bands in "0", "4", "3-2", "1,", "1.5", "2-", "99999999999999999999999":
            self.assertIn("from 1 to 3", self.bandpress(*words, "--stem-bands", bands, status=2).stderr)
        self.assertEqual({path.name for path in self.folder.iterdir()}, {"in.wav", "preset.json"})

    def test_stems_that_cannot_fit_are_refused_before_the_work(self):
        size = 1 << 40
        with open(self.folder / "sparse.wav", "wb") as file:
            file.write(struct.pack("<4sI8sIQQQI", b"RF64", 2**32 - 1, b"WAVEds64", 28, size + 72, size, size // 2, 0))
            file.write(struct.pack("<4sIHHIIHH4sI", b"fmt ", 16, 1, 1, 48000, 96000, 2, 16, b"data", 2**32 - 1))
            file.truncate(size + 80)
        preset = self.preset({"filterbank": {"type": "erb"}})
        spare_the_disk = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 16, 1 << 16))
        done = self.bandpress("process", "sparse.wav", "out.wav", "-p", preset, "--stems", "stems", status=1, preexec_fn=spare_the_disk)
        self.assertIn("--stem-stages", done.stderr)
        self.assertFalse((self.folder / "stems").exists())

    def test_the_size_of_large_stems_is_told_before_they_are_written(self):
        write_wav(self.folder / "in.wav", np.zeros((30 * 48000, 2)))
        words = "process", "in.wav", "out.wav", "-p", self.preset({"filterbank": {"type": "erb"}}), "--stems", "stems", "--quiet"
        self.assertEqual(self.bandpress(*words, "--duration", 0.25).stderr, "")
        written = sum(path.stat().st_size for path in (self.folder / "stems").rglob("*.*") if path.suffix != ".html")
        spare_the_disk = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 16, 1 << 16))
        notice = self.bandpress(*words, "--overwrite", status=1, preexec_fn=spare_the_disk).stderr.splitlines()[0]
        self.assertAlmostEqual(float(re.search(r"will take (\S+) GB", notice)[1]), written * 30 / 0.25 / 1e9, delta=0.1)
        for option in "--duration", "--stem-stages", "--stem-bands":
            self.assertIn(option, notice)

    def test_the_manifest_of_an_excerpt_says_where_it_lies_and_what_was_learned(self):
        write_wav(self.folder / "in.wav", np.tile(bursts(), (5, 1)))
        preset = self.preset({**THREE_BANDS, "levels": {"reference": "band"}})
        result = self.result("process", "in.wav", "out.wav", "-p", preset, "--stems", "stems", "--start", 1, "--duration", 0.5)
        self.assertEqual((self.manifest()["version"], self.manifest()["first_frame"]), (1, 48000))
        self.assertEqual(self.manifest()["learned"], result["learned"])
        self.assertEqual(len(self.stem("band01_gain")), 24000)
