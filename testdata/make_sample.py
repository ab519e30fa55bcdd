#!/usr/bin/env python3
"""Writes sample.wav beside this file: three seconds of synthetic drums, bass and chords that grow louder."""
import math
import random
import struct
import wave
from pathlib import Path

RATE: int = 44100
SECONDS: float = 3.0
BEAT_S: float = 0.5


def sine(hertz: float, time_s: float) -> float:
    return math.sin(2 * math.pi * hertz * time_s)


def frame(time_s: float, hiss: float) -> tuple[float, float]:
    beat, since_s = divmod(time_s, BEAT_S)
    kick = 0.5 * math.exp(-14 * since_s) * sine(55, since_s + 0.03 * (1 - math.exp(-40 * since_s)))
    bass = 0.15 * math.exp(-4 * since_s) * sine((110, 131, 98)[int(beat) // 2], since_s)
    chord = sum(0.06 / k * sine(k * hertz, since_s) for hertz in (440, 523, 659) for k in (1, 2, 3))
    chord *= math.exp(-6 * since_s)
    hat = 0.2 * hiss * math.exp(-50 * (time_s % (BEAT_S / 2)))
    swell = (0.25 + 0.25 * time_s) * min(1.0, 200 * (BEAT_S - since_s))
    return swell * (kick + bass + chord + 0.5 * hat), swell * (kick + bass + 0.5 * chord + hat)


def main() -> None:
    source = random.Random(1)
    frames = (frame(n / RATE, source.uniform(-1, 1)) for n in range(int(RATE * SECONDS)))
    with wave.open(str(Path(__file__).with_name("sample.wav")), "wb") as file:
        file.setparams((2, 2, RATE, 0, "NONE", ""))
        file.writeframes(b"".join(struct.pack("<hh", *(round(32767 * x) for x in pair)) for pair in frames))


if __name__ == "__main__":
    main()
