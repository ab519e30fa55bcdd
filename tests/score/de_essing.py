"""Turning down sibilants, and not the vowels between them."""
import numpy as np

from score.measures import Mask, Sound, band_power, decibels
from score.programs import CannotScore, Effect, Programs
from score.recordings import SPEECH, Recordings
from score.signals import equalised
from score.table import Table

CAPTION = """\
Voices at −23 LUFS; all figures are in dB, above 4.5 kHz. Cut: of the sibilants, on average, on the voice that is cut
least, and with the voices 15 dB quieter. Dulling: the change of the vowels, and the same with voices 9 dB brighter."""
COLUMNS = {"cut": ".1f", "least cut": ".1f", "cut, quieter": ".1f", "dulling": ".2f", "dulling, brighter": ".2f"}
PEERS = {"FFmpeg deesser, i=0.6": "deesser=i=0.6", "FFmpeg deesser, i=0.8": "deesser=i=0.8"}
EDGES_HZ = (80, 3000, 4500, 12000)
FRAME = 1024


class Voice:
    """Its sibilants have 60 % of their power in the top band, and its vowels 90 % in the lowest."""

    def __init__(self, sound: Sound) -> None:
        power = band_power(sound, EDGES_HZ, FRAME)
        total = power.sum(axis=1)
        spoken = decibels(total / total.mean()) > -15
        self.sound, self.highs = sound, power[:, -1]
        self.sibilants: Mask = spoken & (power[:, -1] > 0.6 * total)
        self.vowels: Mask = spoken & (power[:, 0] > 0.9 * total)

    def cut_and_dulling(self, effect: Effect) -> tuple[float, float]:
        highs = band_power(effect(self.sound), EDGES_HZ, FRAME)[:, -1]
        return (decibels(self.highs[self.sibilants].sum() / highs[self.sibilants].sum()),
                float(np.abs(decibels(highs[self.vowels] / self.highs[self.vowels])).mean()))


def usable(sounds: list[Sound]) -> list[Voice]:
    voices = [voice for voice in map(Voice, sounds) if voice.sibilants.any() and voice.vowels.any()]
    if not voices:
        raise CannotScore("it needs speech with sibilants")
    return voices


def de_ess(recordings: Recordings, programs: Programs) -> Table[Effect]:
    programs = programs.for_talk()
    sounds = recordings.excerpts(SPEECH, 14, mono=True)[:4]
    groups = [usable([sound.at_loudness(-23) for sound in sounds]),
              usable([sound.at_loudness(-38) for sound in sounds]),
              usable([equalised(sound, [3500, 4500], [0, 9]).at_loudness(-23) for sound in sounds])]

    def measure(effect: Effect) -> list[float]:
        plain, quieter, brighter = (np.array([voice.cut_and_dulling(effect) for voice in group]).T for group in groups)
        return [plain[0].mean(), plain[0].min(), quieter[0].mean(), plain[1].mean(), brighter[1].mean()]

    return Table(CAPTION, COLUMNS, programs.presets("sibilance", "de-ess"), programs.graphs(PEERS), measure)
