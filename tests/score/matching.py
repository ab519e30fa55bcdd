"""Giving a mix the tone, density and loudness of a reference."""
import functools
from collections.abc import Callable

import numpy as np
from scipy import ndimage, signal

from score.measures import Array, Sound, band_power, decibels, erb_edges, loudness, third_octaves
from score.programs import CannotScore, Programs, run
from score.recordings import PIECES, Recordings
from score.signals import equalised
from score.table import Table

CAPTION = """\
Each reference is its input through FFmpeg's equalisers and compressor, shifted by 3 s. The worst distance from it in
loudness (LU) and in spectrum (the deviation of the third octaves' differences, dB). Spread: the range from the 30th
to the 95th percentile of each octave's levels; what is left of its distance, in % of the input's."""
COLUMNS = {"loudness": ".1f", "spectrum": ".2f", "spread left": ".0f"}
OTHER_CAPTION = """\
Each piece against the next. Tone left: of the distance between their spectra, smoothed over 2 ERB, in % of the input's;
the median, and the worst. Step: the largest of the equaliser between two ERB bands. Notes: its deviation below 2 kHz,
where the reference is the input two semitones higher and the right equaliser is nearly flat. Both are in dB."""
OTHER_COLUMNS = {"tone left": ".0f", "worst": ".0f", "step": ".1f", "notes": ".2f"}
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


def matched(programs: Programs, mix: Sound, reference: Sound) -> Sound:
    preset = programs.scratch / "matched.json"
    run(programs.program, "match", programs.saved("input", mix), programs.saved("reference", reference),
        "-o", preset, "--overwrite")
    return programs.bandpress(mix, preset)


def match(recordings: Recordings, programs: Programs) -> Table[Matcher]:
    pairs = []
    for piece in recordings.excerpts(PIECES, 25, at_least_s=20):
        mix = piece.at_loudness(-20)
        pairs.append((mix, mix.holding(np.roll(programs.ffmpeg(mix, MASTERING).samples, 3 * mix.rate, axis=0))))

    def measure(matcher: Matcher) -> list[float]:
        found = np.array([figures(*pair, matcher(*pair)) for pair in pairs])
        return [*found[:, :2].max(axis=0), found[:, 2].mean()]

    return Table(CAPTION, COLUMNS, {"match": functools.partial(matched, programs)},
                 {"a third-octave equaliser and a gain": equaliser, "the input": lambda mix, _: mix}, measure)


def erb_powers(sound: Sound) -> Array:
    return band_power(sound, erb_edges(2, 39), 8192).mean(axis=0)


def tone_distance(first: Sound, second: Sound) -> float:
    ours, theirs = (ndimage.gaussian_filter1d(erb_powers(sound), 2, mode="nearest") for sound in (first, second))
    return float(np.std(decibels(ours / theirs)))


def other_pieces(recordings: Recordings, programs: Programs) -> Table[Matcher]:
    pieces = [piece.at_loudness(-20) for piece in recordings.excerpts(PIECES, 20, at_least_s=10)]
    if len(pieces) < 2:
        raise CannotScore("it needs two pieces")

    def measure(matcher: Matcher) -> list[float]:
        left, steps, notes = [], [], []
        for piece, reference in zip(pieces, [*pieces[1:], pieces[0]]):
            before, output = erb_powers(piece), matcher(piece, reference)
            left.append(100 * tone_distance(output, reference) / tone_distance(piece, reference))
            steps.append(np.abs(np.diff(decibels(erb_powers(output) / before)[before > 1e-7 * before.max()])).max())
            higher = piece.holding(signal.resample_poly(piece.samples, 49, 55))
            notes.append(np.std(decibels(erb_powers(matcher(piece, higher)) / before)[erb_edges(3, 39) < 2000]))
        return [float(np.median(left)), max(left), max(steps), float(np.mean(notes))]

    return Table(OTHER_CAPTION, OTHER_COLUMNS, {"match": functools.partial(matched, programs)},
                 {"a third-octave equaliser and a gain": equaliser}, measure)
