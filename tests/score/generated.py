"""Stand-ins for recordings, so that the results are tested where there are none: voices and mixes made from a seed."""
import functools

import numpy as np
from scipy import signal

from score.measures import Array, Sound, amplitude
from score.recordings import RATE, Recordings

VOWELS_HZ = [(730, 1090, 2440), (270, 2290, 3010), (530, 1840, 2480), (570, 840, 2410), (300, 870, 2240)]


def times(seconds: float) -> Array:
    return np.arange(round(seconds * RATE)) / RATE


def hiss(seconds: float, low_hz: float, high_hz: float, random: np.random.Generator) -> Array:
    band = signal.butter(4, [low_hz, high_hz], "bandpass", fs=RATE, output="sos")
    return signal.sosfilt(band, random.standard_normal(round(seconds * RATE)))


def vowel(seconds: float, pitch_hz: float, random: np.random.Generator) -> Array:
    """A train of pulses that glides in pitch, through three resonances."""
    cycles = np.cumsum(pitch_hz * np.geomspace(*random.uniform(0.85, 1.2, 2), round(seconds * RATE))) / RATE
    samples = np.diff(np.floor(cycles), prepend=0)
    for formant_hz in VOWELS_HZ[random.integers(len(VOWELS_HZ))]:
        pole = np.exp((-np.pi * 100 + 2j * np.pi * formant_hz) / RATE)
        samples = signal.lfilter([1], [1, -2 * pole.real, abs(pole) ** 2], samples)
    return samples - samples.mean()


def voice(pitch_hz: float, seconds: float) -> Sound:
    """Words of one to three syllables, some with a sibilant, over a faint room."""
    random, parts = np.random.default_rng(round(pitch_hz)), []

    def say(samples: Array, level_db: float) -> None:
        parts.append(samples / samples.std() * amplitude(level_db) * signal.windows.tukey(len(samples), 0.6))

    while sum(map(len, parts)) < seconds * RATE:
        for _ in range(random.integers(1, 4)):
            say(vowel(random.uniform(0.1, 0.25), pitch_hz, random), random.normal(-22, 3))
        if random.random() < 0.4:
            say(hiss(random.uniform(0.08, 0.14), 5000, 9000, random), random.normal(-28, 2))
        parts.append(np.zeros(round(RATE * (0.4 if random.random() < 0.25 else 0.06))))
    samples = np.concatenate(parts)
    return Sound((samples + amplitude(-80.0) * random.standard_normal(len(samples)))[:, None], RATE)


def mix(beat_s: float, seconds: float) -> Sound:
    """Kick, hi-hat, bass and chords that ring on over the next beats, each at its own level and place."""
    random, time = np.random.default_rng(round(1000 * beat_s)), times(3 * beat_s)
    samples = np.zeros((round(seconds * RATE) + len(time), 2))

    def note(hertz: float, decay_s: float) -> Array:
        turn = np.exp(2j * np.pi * hertz * time)
        return (turn / (1 - 0.6 * turn)).imag * np.exp(-time / decay_s)  # each harmonic is 0.6 of the one before

    for start in range(0, round(seconds * RATE), round(beat_s * RATE)):
        root_hz = 55 * 2 ** (random.choice([0, 3, 5, 7, 10]) / 12)
        voices = [np.sin(2 * np.pi * 50 * time) * np.exp(-time / 0.08), 0.4 * note(root_hz, 0.3),
                  0.5 * hiss(3 * beat_s, 2000, 15000, random) * np.exp(-time / 0.12),
                  *(0.2 * note(root_hz * ratio, 0.5) for ratio in (4, 6, 9.5))]
        gains = amplitude(random.normal(-16, 3) + random.normal(0, 1.5, (len(voices), 2)))
        samples[start:start + len(time)] += (np.array(voices) * signal.windows.tukey(len(time), 0.004)).T @ gains
    return Sound(samples[:round(seconds * RATE)], RATE)


@functools.cache
def of_kind(kind: str) -> list[Sound]:
    if kind == "speech":
        return [voice(110, 8), voice(200, 8)]
    return [mix(0.43, 20)] if kind == "music" else []


GENERATED = Recordings(of_kind)
