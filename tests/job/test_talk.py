"""What the presets for talk do, say, write and draw."""
import json
import re
import unittest

import numpy as np

from report.browser import CHROMIUM, Browser
from score.generated import mix, voice
from support.program import ProgramTest, noise, read_wav, rms_db, tone, write_wav

RATE = 44100


def hiss(level_db, frames, seed=1):
    return noise(3 ** 0.5 * 10 ** (level_db / 20), frames / RATE, rate=RATE, seed=seed)


def sentences(first_db, second_db):
    """Talk from 1 to 6 s and from 9 to 14 s, over noise that changes at 7.5 s."""
    gap = np.zeros((RATE * 3 // 2, 1))
    halves = [np.vstack([gap[:RATE], voice(120, 5).samples[:5 * RATE], gap]),
              np.vstack([gap, voice(190, 5).samples[:5 * RATE], gap])]
    return np.vstack([half + hiss(level, len(half)) for half, level in zip(halves, (first_db, second_db))])


class Talk(ProgramTest):
    def episode(self):
        """A jingle of 8 s comes first."""
        write_wav(self.folder / "talk.wav", np.vstack([mix(0.43, 8).samples[:, :1] / 2, sentences(-62, -46)]), RATE, 16)

    def test_the_summary_and_the_stems_say_what_was_heard(self):
        self.episode()
        words = ["process", "talk.wav", "out.wav", "-p", "speech", "--overwrite"]
        learned = self.result(*words, "--stems", "stems", "--stem-stages", "floor,timeline")["learned"]
        self.assertAlmostEqual(learned["timeline"][0]["music_share"], 8.5 / 23.5, delta=0.04)
        self.assertAlmostEqual(learned["timeline"][0]["talk_share"], 10.4 / 23.5, delta=0.05)
        floor = learned["processors"][0]["noise"][0]
        np.testing.assert_allclose([floor["least_dbfs"], floor["most_dbfs"]], [-62, -46], atol=1.5)
        self.assertRegex(self.bandpress(*words).stderr, r"% talk and \d+ % music\n +denoise: noise floor -6\d.\d to -4")

        lanes = read_wav(self.folder / "stems/1/timeline.wav")[0]
        np.testing.assert_allclose(lanes[[4 * RATE, 11 * RATE, 15 * RATE]], [[0, 1], [1, 0], [0, 0]], atol=1e-6)
        floors = [read_wav(path)[0][:, 0] for path in self.folder.glob("stems/1/band*_floor.wav")]
        self.assertEqual(len(floors), 37)
        for second, level in (15, -62), (23, -46):
            self.assertAlmostEqual(10 * np.log10(sum(band[second * RATE] ** 2 for band in floors)), level, delta=1.5)

    def test_learn_says_that_its_floor_stays(self):
        self.episode()
        said = self.bandpress("learn", "talk.wav", "-p", "speech", "-o", "room.json").stderr
        self.assertIn("no longer follows changes", said)
        chain = json.loads((self.folder / "room.json").read_text())["chain"]
        self.assertEqual([processor["name"] for processor in chain], ["denoise", "de-ess", "level"])
        self.assertNotIn("levels", chain[0])

    def test_audiobook_leaves_room_tone(self):
        for floor_db in -55, -70, -80:
            pause = self.process(sentences(floor_db, floor_db), "audiobook", rate=RATE)[7 * RATE:8 * RATE]
            self.assertTrue(-85 < rms_db(pause) < -70, (floor_db, rms_db(pause)))

    def test_a_name_stands_for_a_number(self):
        by_name, by_number = (self.result("check", "speech", "--set", f"chain.{which}.dynamics.range_db=9")["bands"]
                              for which in ("denoise", 1))
        self.assertEqual((by_name, by_name[0]["range_db"]), (by_number, 9))
        for assignment, cause in [("chain.denoize.link=none", "did you mean denoise"),
                                  ("chain.2.name=level", "same name"),
                                  ("chain.1.name=7", "no number"), ("chain.1.name=a.b", "without . or =")]:
            self.assertIn(cause, self.bandpress("check", "speech", "--set", assignment, status=2).stderr)

    @unittest.skipUnless(CHROMIUM, "there is no Chromium")
    def test_the_page_draws_the_timeline_and_the_floor(self):
        self.episode()
        self.bandpress("process", "talk.wav", "out.wav", "-p", "speech", "--report", "run.html",
                       "--set", "chain.1.name=<b>quiet")
        browser = Browser()
        self.addCleanup(browser.close)
        browser.open(self.folder / "run.html")
        self.assertEqual(browser.texts("#section option"), ["<b>quiet", "de-ess", "level"])
        browser.hover("#heard", 0.2, 0.3)
        self.assertIn("talk 0 %\nmusic 100 %", browser.texts("#readout")[0])
        browser.hover("#noise", 0.97, 0.3)
        floor = re.search(r"all bands: −([\d.]+)", browser.texts("#readout")[0])[1]
        self.assertAlmostEqual(-float(floor), -46, delta=1.5)
        self.assertEqual(browser.errors(), [])

    @unittest.skipUnless(CHROMIUM, "there is no Chromium")
    def test_the_fine_columns_of_a_level_are_measured_from_its_reference_too(self):
        write_wav(self.folder / "tone.wav", tone(1000, 0.01, 3))
        preset = self.preset({"levels": {"reference": "peak"},
                              "dynamics": {"threshold_db": -6, "detector": {"type": "rms"}}})
        self.bandpress("process", "tone.wav", "out.wav", "-p", preset, "--stems", "stems")
        browser = Browser()
        self.addCleanup(browser.close)
        browser.open(self.folder / "stems/index.html")
        browser.value("runPage.timeline.show({start: 1, end: 1.2}); runPage.draw()")
        spans = "spansOf(runPage.band.level, runPage.timeline.plots[3].chart, TENTHS)"
        browser.until(f"{spans}.length > 195")
        levels = browser.value(f"{spans}.map(span => span[3])")
        np.testing.assert_allclose(levels, -3.01, atol=0.15)
