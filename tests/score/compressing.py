"""Compressing any recording with one setting, without changing its tone or loudness."""
import numpy as np

from score.measures import Sound, decibels, dynamics_kept, loudness, third_octaves, true_peak
from score.programs import Effect, Programs
from score.recordings import MUSIC, SPEECH, Recordings
from score.table import Table

CAPTION = """\
Speech and music at their own levels, with one setting for all. The largest change of loudness (LU), and of the third
octaves from 100 Hz to 8 kHz: their tilt (dB an octave) and the range of their changes (shape, dB). The median change
of true peak over loudness (crest, dB), and the median deviation of 100 ms levels (kept, % of the input's).
Quieter: how far the result for a copy 20 dB down differs, in dB; −100 stands for not at all."""
COLUMNS = {"loudness": ".1f", "tilt": ".2f", "shape": ".1f", "crest": "+.1f", "kept": ".0f", "quieter": ".0f"}
SOX_BAND = "0.01,0.1 6:-90,-90,-36,-36,0,-18"
THIRDS = 19
SAME_DB = -100.0


def changes(before: Sound, after: Sound) -> list[float]:
    louder = loudness(after) - loudness(before)
    tone = third_octaves(after, THIRDS) - third_octaves(before, THIRDS)
    return [abs(louder), abs(np.polyfit(np.arange(THIRDS) / 3, tone, 1)[0]), float(np.ptp(tone)),
            true_peak(after) - true_peak(before) - louder, dynamics_kept(before, after, range_db=20)]


def compress(recordings: Recordings, programs: Programs) -> Table[Effect]:
    sounds = recordings.excerpts([*SPEECH, *MUSIC], 12, at_least_s=5)

    def measure(effect: Effect) -> list[float]:
        outputs = [effect(sound) for sound in sounds]
        found = np.array([changes(*pair) for pair in zip(sounds, outputs)])
        difference = effect(sounds[0].louder(-20)).louder(20).samples - outputs[0].samples
        return [*found[:, :3].max(axis=0), *np.median(found[:, 3:], axis=0),
                max(SAME_DB, decibels(np.sum(difference ** 2) / np.sum(outputs[0].samples ** 2)))]

    others = programs.graphs({"FFmpeg acompressor": "acompressor=threshold=0.03:ratio=2:attack=10:release=100"})
    others["SoX mcompand"] = lambda sound: programs.sox(
        sound, "mcompand", SOX_BAND, 120, SOX_BAND, 1000, SOX_BAND, 6000, SOX_BAND)
    return Table(CAPTION, COLUMNS, programs.presets("even", "erb37"), others, measure)
