"""STOI: the short-time objective intelligibility of Taal, Hendriks, Heusdens and Jensen (2011), from 0 to 1."""
import numpy as np
from scipy import signal

from score.measures import Array, Mask, Sound, amplitude, decibels

RATE = 10000
FRAME, HOP, FFT_SIZE = 256, 128, 512
WINDOW = signal.windows.hann(FRAME + 2)[1:-1]
EDGES_HZ = 150 * np.exp2((np.arange(16) - 0.5) / 3)
SEGMENT_FRAMES = 30
SPEECH_RANGE_DB = 40
LOWEST_SDR_DB = -15.0


def windowed(samples: Array) -> Array:
    return np.lib.stride_tricks.sliding_window_view(samples, FRAME)[::HOP] * WINDOW


def envelopes(frames: Array, speech: Mask) -> Array:
    """Segments by third octaves by frames, with the silent frames cut out."""
    joined = np.zeros((speech.sum() + 1, HOP))
    joined[:-1] += frames[speech, :HOP]
    joined[1:] += frames[speech, HOP:]
    power = np.abs(np.fft.rfft(windowed(joined.ravel()), FFT_SIZE)) ** 2
    below = np.cumsum(power, axis=1)[:, np.rint(EDGES_HZ * FFT_SIZE / RATE).astype(int) - 1]
    return np.lib.stride_tricks.sliding_window_view(np.sqrt(np.diff(below)), SEGMENT_FRAMES, axis=0)


def length(segments: Array) -> Array:
    return np.sqrt(np.sum(segments ** 2, axis=-1, keepdims=True)) + 1e-20


def standardised(segments: Array) -> Array:
    centred = segments - segments.mean(axis=-1, keepdims=True)
    return centred / length(centred)


def stoi(clean: Sound, heard: Sound) -> float:
    frames = [windowed(signal.resample_poly(sound.samples[:, 0], RATE, sound.rate)) for sound in (clean, heard)]
    levels = decibels(np.sum(frames[0] ** 2, axis=1))
    wanted, found = (envelopes(each, levels > levels.max() - SPEECH_RANGE_DB) for each in frames)
    found = np.minimum(found * length(wanted) / length(found), wanted * (1 + amplitude(-LOWEST_SDR_DB)))
    return float(np.sum(standardised(wanted) * standardised(found), axis=-1).mean())
