"""Making room in music for a voice."""
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from score.intelligibility import stoi
from score.measures import Mask, Sound, block_levels, block_means, decibels
from score.programs import Programs
from score.recordings import PIECES, RATE, SPEECH, Recordings
from score.signals import mixed, repeated
from score.table import Table

CAPTION = """\
Two phrases over 16 s of music, both at −23 LUFS. Loss: of the music, in LU, under the voice and in the pauses.
Flutter: the deviation of that loss under the voice, in dB. STOI: of the mix, with each bed trimmed to a loss of 6 LU,
so that ducking deeper earns nothing."""
COLUMNS = {"loss": ".1f", "loss in pauses": ".1f", "flutter": ".1f", "STOI": ".3f"}
FRAMES = 16 * RATE
STARTS = (2 * RATE, 10 * RATE)


@dataclass(frozen=True)
class Scene:
    music: Sound
    voice: Sound
    speaking: Mask
    pauses: Mask  # from 0.75 s after a phrase to 0.25 s before the next


Ducker = Callable[[Scene], Sound]


def scene(piece: Sound, phrases: list[Sound]) -> Scene:
    voice, speaking, pauses = np.zeros((FRAMES, 1)), np.zeros(FRAMES, bool), np.ones(FRAMES, bool)
    for start, phrase in zip(STARTS, phrases):
        samples = phrase.at_loudness(-23).samples
        samples = samples[np.argmax(np.abs(samples) > 0.02):]
        stop = start + len(samples)
        voice[start:stop], speaking[start:stop] = samples, True
        pauses[start - RATE // 4:stop + 3 * RATE // 4] = False
    return Scene(repeated(piece, FRAMES).at_loudness(-23), Sound(voice, RATE), speaking, pauses)


def figures(case: Scene, bed: Sound) -> list[float]:
    loss, in_pauses = (decibels(case.music.k_power[when].sum() / bed.k_power[when].sum())
                       for when in (case.speaking, case.pauses))
    spoken = block_means(case.speaking.astype(float), RATE // 10) == 1
    flutter = np.std((block_levels(bed, 0.1) - block_levels(case.music, 0.1))[spoken])
    return [loss, in_pauses, float(flutter), stoi(case.voice, mixed(case.voice, bed.louder(loss - 6)))]


def duck(recordings: Recordings, programs: Programs) -> Table[Ducker]:
    voices = recordings.excerpts(SPEECH, 5, mono=True)
    scenes = [scene(piece, [voices[(number + turn) % len(voices)] for turn in range(len(STARTS))])
              for number, piece in enumerate(recordings.excerpts(PIECES, 16, mono=True)[:5])]

    def own(preset: str) -> Ducker:
        return lambda case: programs.bandpress(
            case.music, preset, "--sidechain", programs.saved("key", case.voice),
            "--set", "output.add_sidechain=false", "--set", "output.ceiling_dbtp=null")

    def peer(options: str) -> Ducker:
        return lambda case: programs.ffmpeg(case.music, f"sidechaincompress={options}", case.voice)

    others = {"FFmpeg sidechaincompress, fast": peer("threshold=0.03:ratio=4"),
              "FFmpeg sidechaincompress, slow": peer("threshold=0.015:ratio=3:attack=5:release=1000"),
              "a fixed gain": lambda case: case.music}
    return Table(CAPTION, COLUMNS, {"voiceover": own("voiceover"), "duck": own("duck")}, others,
                 lambda ducker: np.mean([figures(case, ducker(case)) for case in scenes], axis=0))
