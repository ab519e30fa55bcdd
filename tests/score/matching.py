"""Giving a mix the tone, density and loudness of a reference."""
from collections.abc import Callable

import numpy as np

from score.measures import Array, Sound, band_power, decibels, loudness, third_octaves
from score.programs import Programs, run
from score.recordings import PIECES, Recordings
from score.signals import equalised
from score.table import Table

CAPTION = """\
Each reference is its input through FFmpeg's equalisers and compressor, shifted by 3 s. The worst distance from it in
loudness (LU) and in spectrum (the deviation of the third octaves' differences, dB). Spread: the range from the 30th
to the 95th percentile of each octave's levels; what is left of its distance, in % of the input's."""
COLUMNS = {"loudness": ".1f", "spectrum": ".2f", "spread left": ".0f"}
MASTERING = ("bass=g=-5:f=200,equalizer=f=2500:g=5:w=1:t=o,treble=g=-3:f=8000,"
             "acompressor=threshold=0.02:ratio=3:attack=20:release=300")
THIRDS = 21

Matcher = Callable[[Sound, Sound], Sound]


def spreads(sound: Sound) -> Array:
    low, high = np.percentile(decibels(band_power(sound, 100 * np.exp2(np.arange(8)))), [30, 95], axis=0)
    return high - low


def figures(mix: Sound, reference: Sound, output: Sound) -> list[float]:
    wanted = spreads(reference)
    return [abs(loudness(output) - loudness(reference)),
            float(np.std(third_octaves(output, THIRDS) - third_octaves(reference, THIRDS))),
            100 * np.abs(spreads(output) - wanted).sum() / np.abs(spreads(mix) - wanted).sum()]


def equaliser(mix: Sound, reference: Sound) -> Sound:
    centres_hz = 100 * np.exp2((np.arange(THIRDS) + 0.5) / 3)
    gains_db = third_octaves(reference, THIRDS) - third_octaves(mix, THIRDS)
    return equalised(mix, centres_hz, gains_db).at_loudness(loudness(reference))


def match(recordings: Recordings, programs: Programs) -> Table[Matcher]:
    pairs = []
    for piece in recordings.excerpts(PIECES, 25, at_least_s=20):
        mix = piece.at_loudness(-20)
        pairs.append((mix, mix.holding(np.roll(programs.ffmpeg(mix, MASTERING).samples, 3 * mix.rate, axis=0))))

    def own(mix: Sound, reference: Sound) -> Sound:
        preset = programs.scratch / "matched.json"
        run(programs.program, "match", programs.saved("input", mix), programs.saved("reference", reference),
            "-o", preset, "--overwrite")
        return programs.bandpress(mix, preset)

    def measure(matcher: Matcher) -> list[float]:
        found = np.array([figures(*pair, matcher(*pair)) for pair in pairs])
        return [*found[:, :2].max(axis=0), found[:, 2].mean()]

    return Table(CAPTION, COLUMNS, {"match": own},
                 {"a third-octave equaliser and a gain": equaliser, "the input": lambda mix, _: mix}, measure)
