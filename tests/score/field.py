"""Talk as it is really recorded: in recorded noise, edited together with music, and in meetings."""
import itertools
from collections.abc import Sequence

import numpy as np

from score.intelligibility import stoi
from score.levelling import TUNED_DYNAUDNORM
from score.measures import Array, Mask, Sound, block_means, decibels, si_sdr
from score.programs import CannotScore, Effect, Programs
from score.recordings import PIECES, SPEECH, SPEECH_RATE, Meeting, Recordings
from score.signals import equalised, joined, mixed, pink_noise, repeated, silence, white_noise
from score.table import Table

TRACKING = {"FFmpeg afftdn, tracking": "afftdn=nr=18:nf=-40:tn=1"}
LEVELLING = {"FFmpeg dynaudnorm, tuned": TUNED_DYNAUDNORM}
STEP = SPEECH_RATE // 10
UNCHANGED_DB = 45
NOISE_CAPTION = """\
A voice in each recorded noise, 5 and 15 LU above it. The mean gain in SI-SDR (dB) and in STOI, and the files that
were left as they were."""
SCENES_CAPTION = """\
Voices at −26 LUFS, with a second between them. Two rooms: the noise is white at −58 LUFS and then pink at −44; its cut
in the pauses of the room that gains less. After music: the least cut of the pink noise after 12 s of each piece.
Ridden: the widest range of the gain within such a piece, over steps of 0.4 s. All are in dB."""
MEETINGS_CAPTION = """\
Meetings, by their own record of who speaks when. Spread: from the quietest speaker to the loudest, in LU. Lift: how
much nearer the pauses come to the talk, in dB. Each is the mean over the meetings, and then the worst."""


def noise(recordings: Recordings, programs: Programs) -> Table[Effect]:
    programs = programs.for_talk()
    voices = itertools.cycle(recordings.excerpts(SPEECH, 14, at_least_s=4, mono=True, rate=SPEECH_RATE))
    cases = []
    for sound in recordings.excerpts(["noise"], 15, mono=True, rate=SPEECH_RATE):
        audible = equalised(sound, [20, 40], [-60, 0])
        for snr in 5, 15:
            clean = joined(silence(0.5, SPEECH_RATE), next(voices).at_loudness(-26))
            cases.append((clean, mixed(clean, repeated(audible, len(clean.samples)).at_loudness(-26 - snr))))

    def measure(effect: Effect) -> list[float]:
        results = [(clean, noisy, effect(noisy)) for clean, noisy in cases]
        return [*(float(np.mean([figure(clean, output) - figure(clean, noisy) for clean, noisy, output in results]))
                  for figure in (si_sdr, stoi)),
                sum(si_sdr(noisy, output) > UNCHANGED_DB for _, noisy, output in results)]

    ours = programs.presets("denoise")
    ours["levels.noise=steady"] = lambda sound: programs.bandpress(sound, "denoise", "--set", "levels.noise=steady")
    return Table(NOISE_CAPTION, {"SI-SDR": "+.1f", "STOI": "+.3f", f"left, of {len(cases)}": ".0f"}, ours,
                 programs.graphs(TRACKING), measure)


def step_powers(sound: Sound) -> Array:
    return block_means(sound.k_power, STEP)


def scenes(recordings: Recordings, programs: Programs) -> Table[tuple[Effect, Effect]]:
    programs, random, gap = programs.for_talk(), np.random.default_rng(1), silence(1, SPEECH_RATE)
    voices = (recordings.excerpts(SPEECH, 12, at_least_s=4, mono=True, rate=SPEECH_RATE) * 4)[:4]
    talk = joined(*(joined(voice.at_loudness(-26), gap) for voice in voices))
    frames, ends = len(talk.samples), np.cumsum([len(voice.samples) + len(gap.samples) for voice in voices])
    pauses = [(int(end) - 8 * STEP, int(end) - 2 * STEP) for end in ends]
    edit = pauses[2][0] - len(voices[2].samples) // 2
    quiet, loud = (make(frames, SPEECH_RATE, random).at_loudness(lufs)
                   for make, lufs in [(white_noise, -58), (pink_noise, -44)])
    pieces = [piece.at_loudness(lufs) for piece, lufs in
              zip(recordings.excerpts(PIECES, 12, mono=True, rate=SPEECH_RATE), itertools.cycle([-20, -36]))]

    def cut(before: Sound, after: Sound, spans: Sequence[tuple[int, int]], offset: int = 0) -> float:
        energies = [sum(sound.k_power[offset + start:offset + stop].sum() for start, stop in spans)
                    for sound in (before, after)]
        return float(decibels(energies[0] / energies[1]))

    def measure(system: tuple[Effect, Effect]) -> list[float]:
        denoise, level = system
        rooms = mixed(talk, joined(quiet.part(0, edit), loud.part(edit, frames)))
        cleaned, after, ridden = denoise(rooms), [], []
        for piece in pieces:
            length, episode = len(piece.samples), joined(piece, mixed(talk, loud))
            after.append(cut(episode, denoise(episode), pauses, length))
            before, now = (block_means(sound.k_power[:length - SPEECH_RATE], 4 * STEP)
                           for sound in (episode, level(episode)))
            ridden.append(np.ptp(decibels(now / before)))
        return [min(cut(rooms, cleaned, pauses[:2]), cut(rooms, cleaned, pauses[2:])), min(after), max(ridden)]

    first, second = programs.presets("denoise", "level").values()
    third, fourth = programs.graphs(TRACKING | LEVELLING).values()
    return Table(SCENES_CAPTION, dict.fromkeys(["two rooms", "after music", "ridden"], ".1f"),
                 {"denoise, level": (first, second)}, {"FFmpeg afftdn, tracking; dynaudnorm, tuned": (third, fourth)},
                 measure)


def speaking(meeting: Meeting) -> list[Mask]:
    """For each speaker, the tenths of a second in which they talk."""
    times = (np.arange(len(meeting.sound.samples) // STEP) + 0.5) * STEP / SPEECH_RATE
    return [np.any([(times >= start) & (times < stop) for start, stop in turns], axis=0)
            for turns in meeting.turns.values()]


def meetings(recordings: Recordings, programs: Programs) -> Table[Effect]:
    programs, found = programs.for_talk(), recordings.meetings()
    if not found:
        raise CannotScore("it needs recordings named meeting-ID, and an .rttm file with the turns of each ID")

    def measure(effect: Effect) -> list[float]:
        spreads, lifts = [], []
        for meeting in found:
            before, after = step_powers(meeting.sound), step_powers(effect(meeting.sound))
            masks = speaking(meeting)
            count = np.sum(masks, axis=0)
            levels = [decibels(after[own].mean()) for mask in masks if (own := mask & (count == 1)).sum() >= 15]
            spreads += [np.ptp(levels)] if len(levels) > 1 else []
            pauses = np.convolve(count, np.ones(7), "same") == 0  # 0.3 s or more from any turn
            if pauses.sum() >= 10:
                depths = [decibels(powers[pauses].mean() / powers[count > 0].mean()) for powers in (before, after)]
                lifts.append(depths[1] - depths[0])
        return [float(sum_up(figures or [np.nan])) for figures in (spreads, lifts) for sum_up in (np.mean, np.max)]

    return Table(MEETINGS_CAPTION, {"spread": ".1f", "worst spread": ".1f", "lift": "+.1f", "worst lift": "+.1f"},
                 programs.presets("level", "speech"), programs.graphs(LEVELLING) | {"the input": lambda sound: sound},
                 measure)
