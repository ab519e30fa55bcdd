"""Levels, peaks and spectra, computed without the program that they judge."""
import functools
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft, signal

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Number = TypeVar("Number", float, Array)

# ITU-R BS.1770's two filters at 48 kHz: corner frequency, numerator and denominator.
K_FILTERS = [(1682.0, [1.53512485958697, -2.69169618940638, 1.19839281085285],
              [1.0, -1.69065929318241, 0.73248077421585]),
             (38.1, [1.0, -2.0, 1.0], [1.0, -1.99004745483398, 0.99007225036621])]
K_OFFSET_DB = -0.691
SILENCE_LUFS = -70.0


@dataclass(frozen=True)
class Sound:
    samples: Array  # frames by channels
    rate: int

    @property
    def seconds(self) -> float:
        return len(self.samples) / self.rate

    @functools.cached_property
    def k_power(self) -> Array:
        """Of each frame, with the channels added."""
        weighted = signal.sosfilt(k_weighting(self.rate), self.samples.T)
        return np.einsum("cf,cf->f", weighted, weighted)

    def holding(self, samples: Array) -> "Sound":
        return Sound(samples, self.rate)

    def louder(self, gain_db: float) -> "Sound":
        return self.holding(self.samples * amplitude(gain_db))

    def at_loudness(self, lufs: float) -> "Sound":
        return self.louder(lufs - loudness(self))

    def part(self, start: int, stop: int) -> "Sound":
        return self.holding(self.samples[start:stop])


def decibels(power: Number) -> Number:
    return 10 * np.log10(power + 1e-24)


def amplitude(gain_db: Number) -> Number:
    return 10 ** (gain_db / 20)


@functools.cache
def k_weighting(rate: int) -> Array:
    """The standard's filters, moved to another rate by the all-pass substitution that keeps each corner in place."""
    sections = []
    for corner_hz, *polynomials in K_FILTERS:
        stretch = np.tan(np.pi * corner_hz / rate) / np.tan(np.pi * corner_hz / 48000)
        a = (stretch - 1) / (stretch + 1)
        powers = np.array([np.convolve(p, q) for p, q in [([1, a], [1, a]), ([1, a], [a, 1]), ([a, 1], [a, 1])]])
        section = (np.array(polynomials) @ powers).ravel()
        sections.append(section / section[3])
    return np.array(sections)


def block_means(values: Array, size: int) -> Array:
    return values[:len(values) // size * size].reshape(-1, size).mean(axis=1)


def block_levels(sound: Sound, seconds: float) -> Array:
    """LUFS of one block after another."""
    return decibels(block_means(sound.k_power, round(seconds * sound.rate))) + K_OFFSET_DB


def loudness(sound: Sound) -> float:
    """Integrated LUFS, with both gates of BS.1770."""
    power = np.convolve(block_means(sound.k_power, sound.rate // 10), np.full(4, 0.25), "valid")
    power = power[decibels(power) + K_OFFSET_DB > SILENCE_LUFS]
    if len(power) == 0:
        return SILENCE_LUFS
    return decibels(power[power > 0.1 * power.mean()].mean()) + K_OFFSET_DB


def true_peak(sound: Sound) -> float:
    """dBTP, from 16 points between each sample within 4 dB of the largest and its neighbours."""
    reach = 40
    taps = signal.firwin(32 * (reach + 1) + 1, 1 / 16, window=("kaiser", 6.0), scale=False) * 16
    phases = np.array([taps[shift::16][:2 * reach + 1] for shift in range(8, 25)])
    frames, channels = np.nonzero(np.abs(sound.samples) >= amplitude(-4.0) * np.abs(sound.samples).max())
    padded = np.pad(sound.samples, ((reach, reach), (0, 0)))
    around = np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1, axis=0)[frames, channels]
    return decibels(np.abs(around @ phases.T).max() ** 2)


def si_sdr(wanted: Sound, found: Sound) -> float:
    """The scale-invariant signal-to-distortion ratio of Le Roux, Wisdom, Erdogan and Hershey (2019), in dB."""
    x, y = wanted.samples.ravel(), found.samples.ravel()
    explained = x * (np.dot(x, y) / np.dot(x, x))
    return decibels(np.sum(explained ** 2)) - decibels(np.sum((y - explained) ** 2))


def band_power(sound: Sound, edges_hz: ArrayLike, size: int = 4096) -> Array:
    """Frames by bands, from Hann windows of `size` samples that overlap by half."""
    frames = np.lib.stride_tricks.sliding_window_view(sound.samples, size, axis=0)[::size // 2]
    spectra = fft.rfft(frames * signal.windows.hann(size, sym=False))
    power = (spectra.real ** 2 + spectra.imag ** 2).sum(axis=1)
    edges = np.rint(np.asarray(edges_hz) * size / sound.rate).astype(int)
    return np.stack([power[:, low:high].sum(axis=1) for low, high in zip(edges, edges[1:])], axis=1)


def erb_edges(first: int, last: int) -> Array:
    """In hertz, one ERB apart, by Glasberg and Moore (1990)."""
    return (np.exp(0.11 * np.arange(first, last)) - 1) / 0.00437


def third_octaves(sound: Sound, count: int) -> Array:
    """The long-term level of `count` third octaves from 100 Hz up, in dB."""
    return decibels(band_power(sound, 100 * np.exp2(np.arange(count + 1) / 3)).mean(axis=0))


def dynamics_kept(before: Sound, after: Sound, range_db: float) -> float:
    """In %, over the blocks that lie within `range_db` of the input's loudness."""
    counted = block_levels(before, 0.1) > loudness(before) - range_db
    return float(100 * block_levels(after, 0.1)[counted].std() / block_levels(before, 0.1)[counted].std())
