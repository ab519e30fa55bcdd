"""Runs bandpress, FFmpeg and SoX on sounds, through files in a scratch folder."""
import functools
import subprocess
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy import signal

from score.measures import Sound
from support.program import read_wav, write_wav

MOST_DELAY = 8192  # frames by which a peer's output may be late
FFMPEG = ["ffmpeg", "-nostdin", "-loglevel", "error", "-y"]

Effect = Callable[[Sound], Sound]


class CannotScore(Exception):
    """A program failed, or the recordings do not serve."""


def run(*command: object) -> None:
    try:
        subprocess.run(list(map(str, command)), check=True, capture_output=True, text=True, errors="replace")
    except FileNotFoundError as error:
        raise CannotScore(f"{command[0]} is not installed") from error
    except subprocess.CalledProcessError as error:
        raise CannotScore(error.stderr.strip().partition("\n")[0] or str(error)) from error


def padded(sound: Sound) -> Sound:
    return sound.holding(np.pad(sound.samples, ((0, MOST_DELAY), (0, 0))))


def in_step(output: Sound, source: Sound) -> Sound:
    """A peer's output without its delay, and as long as its input."""
    late, early = (np.diff(sound.samples[:5 * sound.rate, 0]) for sound in (output, source))  # slopes peak sharply
    delay = int(np.argmax(signal.correlate(late, early)[len(early) - 1:][:MOST_DELAY]))
    return padded(output).part(delay, delay + len(source.samples))


@dataclass(frozen=True)
class Programs:
    program: Path
    scratch: Path
    bits: int = 24  # of the files that the programs are given; mixes come so

    def for_talk(self) -> "Programs":
        return replace(self, bits=16)

    @property
    def output(self) -> Path:
        return self.scratch / "output.wav"

    def saved(self, name: str, sound: Sound) -> Path:
        """What passes full scale can only be a file of floats."""
        bits = self.bits if abs(sound.samples).max() < 1 - 2 ** -self.bits else None
        return Path(write_wav(self.scratch / f"{name}.wav", sound.samples, sound.rate, bits))

    def result(self, *command: object) -> Sound:
        run(*command)
        return Sound(*read_wav(self.output))

    def bandpress(self, sound: Sound, preset: str | Path, *options: object) -> Sound:
        return self.result(self.program, "process", self.saved("input", sound), self.output, "--preset", preset,
                           "--overwrite", "--quiet", "--threads", 1, *options)

    def ffmpeg(self, sound: Sound, graph: str, key: Sound | None = None) -> Sound:
        inputs = ["-i", self.saved("input", padded(sound)), *(["-i", self.saved("key", padded(key))] if key else [])]
        return in_step(self.result(*FFMPEG, *inputs, "-filter_complex", graph, "-ar", sound.rate,
                                   "-c:a", "pcm_f32le", self.output), sound)

    def sox(self, sound: Sound, *effects: object) -> Sound:
        return in_step(self.result("sox", self.saved("input", padded(sound)), self.output, *effects), sound)

    def presets(self, *names: str) -> dict[str, Effect]:
        return {name: functools.partial(self.bandpress, preset=name) for name in names}

    def graphs(self, graphs: Mapping[str, str]) -> dict[str, Effect]:
        return {name: functools.partial(self.ffmpeg, graph=graph) for name, graph in graphs.items()}
