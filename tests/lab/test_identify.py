"""Settings recovered from audio before and after a compressor."""
import json
import re
import shutil
import subprocess
import unittest

import numpy as np

from support.program import CORPUS, ROOT, ProgramTest, needs_corpus, noise, read_wav, rms_db, write_wav

RATE = 8000
SETTINGS = {"threshold_db": -24, "ratio": 4, "knee_db": 6, "attack_ms": 8, "release_ms": 120, "makeup_db": 5}
needs_ffmpeg = unittest.skipUnless(shutil.which("ffmpeg"), "ffmpeg is not installed")


def notes(seed, seconds=4):
    """Plucked notes of many pitches and strengths."""
    random, time = np.random.default_rng(seed), np.arange(RATE // 4) / RATE
    return np.concatenate([np.sin(random.uniform(600, 6000) * time) * np.exp(-random.uniform(2, 15) * time)
                           * 10 ** random.uniform(-1.5, -0.1) for _ in range(4 * seconds)])


class IdentifyTest(ProgramTest):
    def identify(self, dry, wet, rate=RATE):
        write_wav(self.folder / "dry.wav", dry, rate)
        write_wav(self.folder / "wet.wav", wet, rate)
        return self.result("identify", "dry.wav", "wet.wav", "-o", "found.json", "--overwrite")

    def assert_recovered(self, found, design):
        dynamics = found["preset"]["dynamics"]
        for key, value in SETTINGS.items():
            self.assertAlmostEqual(dynamics[key], value, delta=0.5 if key.endswith("_db") else 0.1 * value, msg=key)
        self.assertEqual(dynamics["placement"], design.get("placement", "gain_db"))
        self.assertEqual(dynamics["detector"]["type"], design.get("detector", {"type": "peak"})["type"])
        self.assertTrue(found["good_fit"])

    def ffmpeg(self, source, *words):
        subprocess.run(["ffmpeg", "-v", "error", "-y", "-i", source, *words, "-c:a", "pcm_f32le", "ffmpeg.wav"],
                       cwd=self.folder, check=True)
        return read_wav(self.folder / "ffmpeg.wav")

    def test_our_own_designs(self):
        for design in {}, {"placement": "level"}, {"placement": "level_squared"}, {"placement": "gain_linear", "detector": {"type": "rms"}}:
            with self.subTest(**design):
                wet = self.process(notes(1), {"dynamics": {**SETTINGS, **design}}, rate=RATE)
                self.assert_recovered(self.identify(notes(1), wet), design)
                self.assertLess(rms_db(self.process(notes(1), "found.json", rate=RATE) - wet) - rms_db(wet), -60)

    def test_delay_polarity_and_link(self):
        dry = np.column_stack([notes(1), notes(2)])
        wet = self.process(dry, {"link": "none", "dynamics": SETTINGS}, rate=RATE)
        for delay, moved in (777, np.pad(wet, ((777, 0), (0, 0)))), (-300, -wet[300:]):
            found = self.identify(dry, moved)
            self.assert_recovered(found, {})
            self.assertEqual((found["delay_frames"], found["inverted"], found["preset"]["link"]), (delay, delay < 0, "none"))

    def test_every_link(self):
        dry = np.column_stack([notes(1), notes(2)])
        for link in "max", "rms", "average":
            found = self.identify(dry, self.process(dry, {"link": link, "dynamics": SETTINGS}, rate=RATE))
            self.assert_recovered(found, {})
            self.assertEqual(found["preset"]["link"], link)

    def test_doubtful_results_are_said(self):
        self.assertIn("poor", self.identify(notes(1), notes(1) + noise(0.05, 4, rate=RATE)[:, 0])["warnings"][0])
        self.assertIn("no compression", self.identify(notes(1), notes(1) / 2)["warnings"][0])

    def test_one_damaged_sample_is_named_and_does_no_harm(self):
        dry = notes(1)
        wet = self.process(dry, {"dynamics": SETTINGS}, rate=RATE)
        dry[0] = np.nan
        found = self.identify(dry, wet)
        self.assert_recovered(found, {})
        self.assertIn("the dry recording has 1 NaN", found["warnings"][0])

    def test_unrelated_or_silent_files_are_refused(self):
        write_wav(self.folder / "dry.wav", notes(1), RATE)
        for cause, wet in {"unrelated": notes(2), "silent": np.zeros(RATE), "channels": np.ones((RATE, 2))}.items():
            write_wav(self.folder / "wet.wav", wet, RATE)
            self.assertIn(cause, self.bandpress("identify", "dry.wav", "wet.wav", "-o", "found.json", status=1).stderr)
        self.assertFalse((self.folder / "found.json").exists())

    @needs_ffmpeg
    def test_the_manuals_translation_cancels_ffmpegs_compressor(self):
        page = (ROOT / "docs" / "migrating.md").read_text()
        compressor, preset = re.search(r"`(acompressor=\S+)` becomes:\s+```json(.*?)```", page, re.S).groups()
        ours = self.process(np.column_stack([notes(1), notes(2)]), json.loads(preset))
        theirs, _ = self.ffmpeg("in.wav", "-af", compressor)
        self.assertLess(rms_db(ours - theirs) - rms_db(theirs), -60)

    @needs_corpus
    @needs_ffmpeg
    def test_our_own_settings_from_music(self):
        dry, rate = self.ffmpeg(CORPUS / "audio" / "music-jazz-vibe-ace.ogg", "-t", "8", "-ac", "1")
        self.assert_recovered(self.identify(dry, self.process(dry, {"dynamics": SETTINGS}, rate=rate), rate), {})

    @needs_corpus
    @needs_ffmpeg
    def test_ffmpegs_compressor_cancels_on_unseen_music(self):
        music = CORPUS / "audio" / "music-jazz-vibe-ace.ogg"
        compressor = "acompressor=threshold=0.05:ratio=4:attack=10:release=150:makeup=2"
        for layout, link in ("mono", "average"), ("stereo", "average"), ("stereo", "maximum"):
            with self.subTest(layout=layout, link=link):
                source = f"aformat=sample_fmts=flt:channel_layouts={layout}"
                dry, rate = self.ffmpeg(music, "-t", "30", "-af", source)
                wet, _ = self.ffmpeg(music, "-t", "30", "-af", f"{source},{compressor}:link={link}")
                seen = 15 * rate
                found = self.identify(dry[:seen], wet[:seen], rate)["preset"]["dynamics"]
                # FFmpeg's times are four time constants, and its threshold and make-up are linear.
                np.testing.assert_allclose([found[key] for key in ("threshold_db", "ratio", "attack_ms", "release_ms")],
                                           [20 * np.log10(0.05), 4, 10 / 4, 150 / 4], rtol=0.01)
                error = self.process(dry, "found.json", rate=rate) - wet
                self.assertLess(rms_db(error[seen:]) - rms_db(wet[seen:]), -33)
