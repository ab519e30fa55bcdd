"""Noises, and the edits that turn recordings into test material."""
from collections.abc import Sequence

import numpy as np
from scipy import fft

from score.measures import Array, Sound, amplitude


def equalised(sound: Sound, hertz: Sequence[float] | Array, gains_db: Sequence[float] | Array) -> Sound:
    """Through a zero-phase filter whose gain is linear, in dB, between the points."""
    size = fft.next_fast_len(len(sound.samples), real=True)
    response = amplitude(np.interp(fft.rfftfreq(size, 1 / sound.rate), hertz, gains_db))
    spectrum = fft.rfft(sound.samples, size, axis=0) * response[:, None]
    return sound.holding(fft.irfft(spectrum, size, axis=0)[:len(sound.samples)])


def cut(sound: Sound, start: int, frames: int) -> Sound:
    """With fades of 10 ms."""
    samples = sound.samples[start:start + frames].copy()
    ramp = np.linspace(0, 1, sound.rate // 100)[:, None]
    samples[:len(ramp)] *= ramp
    samples[-len(ramp):] *= ramp[::-1]
    return sound.holding(samples)


def repeated(sound: Sound, frames: int) -> Sound:
    return sound.holding(sound.samples[np.arange(frames) % len(sound.samples)])


def silence(seconds: float, rate: int) -> Sound:
    return Sound(np.zeros((round(seconds * rate), 1)), rate)


def joined(*sounds: Sound) -> Sound:
    return sounds[0].holding(np.concatenate([sound.samples for sound in sounds]))


def mixed(first: Sound, second: Sound) -> Sound:
    return first.holding(first.samples + second.samples)


def white_noise(frames: int, rate: int, random: np.random.Generator) -> Sound:
    return Sound(random.standard_normal((frames, 1)), rate)


def pink_noise(frames: int, rate: int, random: np.random.Generator) -> Sound:
    """From 20 Hz up."""
    hertz = np.geomspace(20, rate / 2, 200)
    return equalised(white_noise(frames, rate, random), np.r_[19, hertz], np.r_[-200, -10 * np.log10(hertz)])


def hum(frames: int, rate: int, random: np.random.Generator) -> Sound:
    """50 Hz and its harmonics to 1 kHz, falling by 6 dB an octave."""
    harmonics = np.arange(1, 21)
    turns = np.outer(np.arange(rate) / rate, 50 * harmonics) + random.random(len(harmonics))
    return repeated(Sound(np.sin(2 * np.pi * turns) @ (1 / harmonics[:, None]), rate), frames)
