"""The recordings that a score is taken on."""
import functools
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from scipy import signal

from score.measures import SILENCE_LUFS, Sound, loudness
from score.programs import FFMPEG, CannotScore, Programs
from score.signals import cut

RATE = 44100
SPEECH_RATE = 16000  # for the jobs in which nothing above 8 kHz matters
SPEECH = ["speech"]
PRODUCED = ["music", "drums", "percussion", "loop"]
PIECES = ["music", "classical", "piece"]
MUSIC = [*PRODUCED, "classical", "piece", "solo"]
KINDS = [*SPEECH, *MUSIC, "noise", "meeting"]
LONGEST_S, SHORTEST_S = 30, 1.5


@dataclass(frozen=True)
class Meeting:
    sound: Sound  # mono, at SPEECH_RATE
    turns: dict[str, list[tuple[float, float]]]  # by speaker, from and to, in seconds


@dataclass(frozen=True)
class Recordings:
    load: Callable[[str], list[Sound]]  # those of one kind, at RATE
    meetings: Callable[[], list[Meeting]] = list

    def excerpts(self, kinds: Sequence[str], seconds: float, *, at_least_s: float = 0, mono: bool = False,
                 rate: int = RATE) -> list[Sound]:
        """The middle `seconds` of each, or the whole of a shorter one."""
        found = [middle(sound, seconds) for kind in kinds for sound in self.load(kind) if sound.seconds >= at_least_s]
        if not found:
            raise CannotScore(f"it needs a recording{f' of {at_least_s:g} s or more' if at_least_s else ''} "
                              f"whose name starts with {' or '.join(kinds)}")
        channels = [sound.samples.mean(axis=1, keepdims=True) if mono else sound.samples for sound in found]
        return [Sound(signal.resample_poly(samples, rate, RATE), rate) for samples in channels]


def middle(sound: Sound, seconds: float) -> Sound:
    frames = min(len(sound.samples), round(seconds * sound.rate))
    return cut(sound, (len(sound.samples) - frames) // 2, frames)


def leave_out(path: Path, reason: object) -> None:
    print(f"score: left out {path}: {reason}", file=sys.stderr)


def decoded(paths: Sequence[Path], programs: Programs) -> list[Sound]:
    sounds = []
    for path in paths:
        try:
            sound = programs.result(*FFMPEG, "-i", path.resolve(), "-t", 600, "-vn", "-ar", RATE, "-af",
                                    "aformat=channel_layouts=mono|stereo", "-c:a", "pcm_f32le", programs.output)
        except CannotScore as error:
            leave_out(path, error)
            continue
        if sound.seconds < SHORTEST_S or loudness(sound := middle(sound, LONGEST_S)) <= SILENCE_LUFS:
            leave_out(path, f"it is silent, or shorter than {SHORTEST_S} s")
        else:
            sounds.append(sound)
    return sounds


def meetings_in(paths: Sequence[Path], programs: Programs) -> list[Meeting]:
    """The turns of meeting-ID are the lines of an RTTM file that name the ID."""
    lines = [line.split() for path in paths if path.suffix == ".rttm" for line in path.read_text().splitlines()]
    found = []
    for path in (path for path in paths if path.suffix != ".rttm"):
        turns: dict[str, list[tuple[float, float]]] = {}
        for words in lines:
            if len(words) > 7 and words[:2] == ["SPEAKER", path.stem.removeprefix("meeting-")]:
                turns.setdefault(words[7], []).append((float(words[3]), float(words[3]) + float(words[4])))
        if not turns:
            leave_out(path, "no .rttm file has its turns")
            continue
        found.append(Meeting(programs.result(*FFMPEG, "-i", path.resolve(), "-t", 600, "-vn", "-ar", SPEECH_RATE,
                                             "-ac", 1, "-c:a", "pcm_f32le", programs.output), turns))
    return found


def files_by_kind(folder: Path) -> dict[str | None, list[Path]]:
    """A file is of the kind that its path below the folder starts with: speech-anna.wav, or speech/anna.wav."""
    found: dict[str | None, list[Path]] = {}
    for path in sorted(path for path in folder.rglob("[!.]*") if path.is_file()):
        name = "meeting" if path.suffix == ".rttm" else str(path.relative_to(folder)).lower()
        found.setdefault(next((kind for kind in KINDS if name.startswith(kind)), None), []).append(path)
    return found


def from_files(files: Mapping[str | None, Sequence[Path]], programs: Programs) -> Recordings:
    return Recordings(functools.cache(lambda kind: decoded(files.get(kind, []), programs)),
                      lambda: meetings_in(files.get("meeting", []), programs))
