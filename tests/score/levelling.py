"""Evening out the speakers of a conversation."""
from dataclasses import dataclass

import numpy as np

from score.measures import Mask, Sound, decibels, dynamics_kept, loudness
from score.programs import Effect, Programs
from score.recordings import SPEECH, SPEECH_RATE, Recordings
from score.signals import cut, joined, mixed, pink_noise, silence
from score.table import Table

CAPTION = """\
Conversations with turns of 4 to 7 s and of 1.5 to 3 s, from −38 to −20 LUFS over pink noise at −63 LUFS.
Spread: the loudest turn less the quietest, in LU. Noise: its rise in the pauses at equal loudness, in dB.
Kept: the deviation of the 100 ms levels within a turn, in % of the input's. Each is the mean of six draws."""
COLUMNS = {f"{figure}, {turns}": form for turns in ("long", "short")
           for figure, form in {"spread": ".1f", "noise": "+.1f", "kept": ".0f"}.items()}
TUNED_DYNAUDNORM = "dynaudnorm=f=500:g=3:m=100:r=0.05:t=0.01"
PEERS = {"FFmpeg dynaudnorm": "dynaudnorm",
         "FFmpeg dynaudnorm, tuned": TUNED_DYNAUDNORM,
         "FFmpeg speechnorm": "speechnorm=e=25:c=1",
         "FFmpeg loudnorm": "loudnorm=I=-16:TP=-1:LRA=1",
         "FFmpeg afftdn, then tuned dynaudnorm": f"highpass=60,afftdn=nr=20:nf=-60,{TUNED_DYNAUDNORM}"}


@dataclass(frozen=True)
class Conversation:
    sound: Sound
    turns: list[tuple[int, int]]
    pauses: Mask  # at least 100 ms from any turn


def conversation(voices: list[Sound], shortest_s: float, longest_s: float, count: int, draw: int) -> Conversation:
    random = np.random.default_rng(count + 100 * draw)
    voices = [voice for voice in voices if voice.seconds >= shortest_s]
    parts, turns = [silence(1, SPEECH_RATE)], []
    for number, lufs in enumerate(random.permutation(np.linspace(-38, -20, count))):
        voice, start = voices[number % len(voices)], sum(len(part.samples) for part in parts)
        frames = int(min(voice.seconds, random.uniform(shortest_s, longest_s)) * SPEECH_RATE)
        turns.append((start, start + frames))
        parts.append(cut(voice, int(random.integers(len(voice.samples) - frames + 1)), frames).at_loudness(lufs))
        parts.append(silence(3 if number == count // 2 else random.uniform(0.3, 1.3), SPEECH_RATE))
    talk = joined(*parts)
    pauses = np.arange(len(talk.samples)) > turns[0][0]
    for start, stop in turns:
        pauses[start - SPEECH_RATE // 10:stop + SPEECH_RATE // 10] = False
    return Conversation(mixed(talk, pink_noise(len(pauses), SPEECH_RATE, random).at_loudness(-63)), turns, pauses)


def figures(talk: Conversation, output: Sound) -> list[float]:
    turns = [(talk.sound.part(*turn), output.part(*turn)) for turn in talk.turns]
    before, after = (decibels(sound.k_power[talk.pauses].mean()) - loudness(sound) for sound in (talk.sound, output))
    return [float(np.ptp([loudness(turn) for _, turn in turns])), after - before,
            float(np.mean([dynamics_kept(*turn, range_db=15) for turn in turns]))]


def level(recordings: Recordings, programs: Programs, draws: int = 6) -> Table[Effect]:
    programs = programs.for_talk()
    voices = recordings.excerpts(SPEECH, 30, at_least_s=4, mono=True, rate=SPEECH_RATE)
    drawn = [[conversation(voices, 4, 7, 9, draw), conversation(voices, 1.5, 3, 16, draw)] for draw in range(draws)]
    others = programs.graphs(PEERS)
    others["SoX compand"] = lambda sound: programs.sox(
        sound, "compand", "0.1,1", "6:-90,-90,-55,-55,-35,-15,0,-12", 0, -30, 0.1)
    return Table(CAPTION, COLUMNS, programs.presets("level", "speech", "podcast"), others,
                 lambda effect: np.mean([[figure for talk in talks for figure in figures(talk, effect(talk.sound))]
                                         for talks in drawn], axis=0))
