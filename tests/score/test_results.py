"""The presets do their jobs, by the measures of docs/results.md."""
import functools
import tempfile
import unittest
from math import inf
from pathlib import Path

from score import compressing, de_essing, denoising, ducking, field, levelling, limiting, matching, transients
from score.generated import GENERATED
from score.programs import Programs
from score.recordings import files_by_kind, from_files
from support.program import CORPUS, PROGRAM, needs_corpus


class OnGeneratedSignals(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.programs = Programs(Path(PROGRAM), Path(scratch.name))
        cls.recordings = GENERATED

    def table(self, job):
        return job(self.recordings, self.programs)

    def assert_within(self, figures, bounds):
        missed = {name: bounds[name] for name, (least, most) in bounds.items() if not least <= figures[name] <= most}
        self.assertEqual(missed, {}, figures)

    def test_level_and_speech_even_out_speakers_without_lifting_the_pauses(self):
        table = self.table(functools.partial(levelling.level, draws=1))
        for preset, noise_db, kept in [("level", 3, 90), ("speech", -3, 75)]:
            with self.subTest(preset):
                self.assert_within(table.row(preset), {
                    "spread, long": (0, 1.5), "spread, short": (0, 2.2), "kept, long": (kept, inf),
                    "noise, long": (-inf, noise_db), "noise, short": (-inf, noise_db)})

    def test_denoise_removes_steady_noise(self):
        self.assert_within(self.table(denoising.denoise).row("denoise"), {"mean": (5, inf), "STOI": (0.025, inf)})

    def test_edits_of_rooms_and_music_stop_neither_denoise_nor_level(self):
        self.assert_within(self.table(field.scenes).row("denoise, level"),
                           {"two rooms": (8, inf), "after music": (8, inf), "ridden": (0, 0.5)})

    def test_denoise_spares_what_has_no_noise(self):
        self.assert_within(self.table(denoising.harm).row("denoise"), {"speech": (23, inf), "music": (40, inf)})

    def test_sibilance_cuts_any_voice_and_spares_its_vowels(self):
        self.assert_within(self.table(de_essing.de_ess).row("sibilance"), {
            "cut": (6, 10.5), "least cut": (6, inf), "cut, quieter": (6, inf),
            "dulling": (0, 0.1), "dulling, brighter": (0, 0.15)})

    def test_even_compresses_and_keeps_tone_and_loudness(self):
        self.assert_within(self.table(compressing.compress).row("even"), {
            "loudness": (0, 0.5), "tilt": (0, 0.1), "shape": (0, 3.5), "crest": (-inf, 0), "kept": (60, 82),
            "quieter": (-inf, -60)})

    def test_match_gives_the_tone_density_and_loudness_of_the_reference(self):
        self.assert_within(self.table(matching.match).row("match"),
                           {"loudness": (0, 0.3), "spectrum": (0, 0.6), "spread left": (0, 35)})

    def test_each_newer_limiter_reaches_its_target_more_cleanly(self):
        table = self.table(limiting.loud)
        classic, loud = table.row("our classic limiter"), table.row("loud")
        self.assert_within(table.row("louder"), {
            "LUFS": (-9.1, inf), "dBTP": (-inf, -0.95), "THD, 50 Hz": (-inf, -80), "IMD": (-inf, -45),
            "exposed": (-inf, loud["exposed"] - 2.5), "pumping": (0, 0.7 * loud["pumping"])})
        self.assert_within(loud, {
            "LUFS": (-9.1, inf), "dBTP": (-inf, -0.95), "THD, 50 Hz": (-inf, -80), "THD, 30 Hz": (-inf, -80),
            "residual": (-inf, classic["residual"]), "pumping": (0, classic["pumping"])})

    def test_punch_adds_attack_at_any_level_and_keeps_the_loudness(self):
        self.assert_within(self.table(transients.punch).row("punch"),
                           {"attack": (2.5, 6), "attack, quieter": (2.5, 6), "loudness": (0, 1), "wander": (0, 2)})

    def test_plosives_cuts_pops_and_spares_the_voice(self):
        self.assert_within(self.table(transients.plosives).row("plosives"),
                           {"cut": (9, 18), "least cut": (6, inf), "bass lost": (0, 4), "SI-SDR": (20, inf)})

    def test_voiceover_ducks_steadily_and_only_under_the_voice(self):
        self.assert_within(self.table(ducking.duck).row("voiceover"),
                           {"loss": (3, inf), "loss in pauses": (-inf, 0.2), "flutter": (0, 3)})


@needs_corpus
class OnRecordings(OnGeneratedSignals):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.recordings = from_files(files_by_kind(CORPUS / "audio"), cls.programs)
