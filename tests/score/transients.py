"""What presets do at the start of a sound: more attack, fewer pops, and the ringing before a hit."""
import numpy as np
from scipy import signal

from score.measures import (Array, Sound, amplitude, block_levels, block_means, decibels, loudness, si_sdr,
                            third_octaves, true_peak)
from score.programs import CannotScore, Effect, Programs
from score.recordings import PIECES, PRODUCED, RATE, SPEECH, Recordings
from score.signals import equalised
from score.table import Table

PUNCH = """\
Loops and mixes at −23 LUFS. Attack: how much the first 15 ms of each hit gain on the time from 45 to 105 ms, on
average, and the same at −53 LUFS. The harm: the most that a true peak rises, the largest change of loudness, and the
deviation of the gain over 0.4 s blocks of whole pieces (wander). All are in dB."""
PUNCH_PEERS = {"FFmpeg acompressor, slow attack": "acompressor=threshold=0.02:ratio=3:attack=120:release=200"}
POPS = """\
Voices at −23 LUFS. Made pops, from 30 to 80 Hz and 6 dB above that loudness for 40 ms, start their loudest syllables.
The mean and the least cut of the pops, in dB. The harm, on the voices without pops: the most that one loses below
150 Hz, and the lowest SI-SDR."""
POP_PEERS = {"FFmpeg highpass, 110 Hz": "highpass=f=110,highpass=f=110"}
RINGING = """\
Ringing: the level from 20 to 5 ms before a kick drum that starts from silence, against its first 20 ms; −100 stands for
none. Peaks: the most that the true peak of a mix rises, once `loud` has mastered it to −9 LUFS. Tone: the widest
range of the changes in its third octaves. All are in dB. `master` has no ceiling here, and `louder` is driven 6 dB."""
STEP = RATE // 200  # 5 ms


def step_powers(sound: Sound) -> Array:
    return block_means(np.sum(sound.samples ** 2, axis=1), STEP)


def onsets(sound: Sound, rise_db: float, apart_s: float) -> list[int]:
    """The steps from which the next 15 ms are loud, and stand out most from the 50 ms before."""
    power = step_powers(sound)
    ahead = np.convolve(power, np.ones(3) / 3)[2:]
    behind = np.convolve(power, np.ones(10) / 10)[:len(power)]
    rise = np.where(ahead > power.mean(), decibels(ahead) - decibels(np.roll(behind, 1)), 0)
    found, _ = signal.find_peaks(rise, rise_db, distance=apart_s * RATE / STEP)
    return [step for step in found if 10 < step < len(power) - 40]


def attack_gain(sound: Sound, output: Sound) -> float:
    def attacks(power: Array) -> Array:
        return np.array([decibels(power[at:at + 3].mean() / power[at + 9:at + 21].mean()) for at in hits])

    hits = onsets(sound, 6, 0.11)
    return float(np.mean(attacks(step_powers(output)) - attacks(step_powers(sound))))


def punch(recordings: Recordings, programs: Programs) -> Table[Effect]:
    loops = [sound.at_loudness(-23) for sound in recordings.excerpts(PRODUCED, 8) if onsets(sound, 6, 0.11)]
    pieces = [sound.at_loudness(-23) for sound in recordings.excerpts(PIECES, 8)]
    if not loops:
        raise CannotScore("it needs music with hits")

    def wander(piece: Sound, output: Sound) -> float:
        before, after = block_levels(piece, 0.4), block_levels(output, 0.4)
        return float(np.std((after - before)[before > -43]))

    def measure(effect: Effect) -> list[float]:
        pairs = [(loop, effect(loop)) for loop in loops]
        return [float(np.mean([attack_gain(*pair) for pair in pairs])),
                float(np.mean([attack_gain(loop, effect(loop.louder(-30))) for loop in loops])),
                max(true_peak(output) - true_peak(loop) for loop, output in pairs),
                max(abs(loudness(output) + 23) for _, output in pairs),
                max(wander(piece, effect(piece)) for piece in pieces)]

    columns = {"attack": "+.1f", "attack, quieter": "+.1f", "peak": "+.1f", "loudness": ".1f", "wander": ".1f"}
    return Table(PUNCH, columns, programs.presets("punch"), programs.graphs(PUNCH_PEERS), measure)


def pops_for(voice: Sound) -> tuple[Sound, list[slice]]:
    random, time = np.random.default_rng(1), np.arange(round(0.12 * RATE)) / RATE
    pops, places = np.zeros_like(voice.samples), []
    for step in onsets(voice, 6, 0.8):
        pop = np.sin(2 * np.pi * random.uniform(30, 80) * time) * time * np.exp(-time / 0.012)
        places.append(slice(step * STEP - RATE // 50, step * STEP - RATE // 50 + len(time)))
        pops[places[-1], 0] = pop * amplitude(-17.0) / np.sqrt(np.sum(pop ** 2) / (0.04 * RATE))
    return voice.holding(pops), places


def bass_power(sound: Sound) -> Array:
    return equalised(sound, [140, 160], [0, -60]).samples[:, 0] ** 2


def plosives(recordings: Recordings, programs: Programs) -> Table[Effect]:
    programs = programs.for_talk()
    voices = [sound.at_loudness(-23) for sound in recordings.excerpts(SPEECH, 14, mono=True)]

    def measure(effect: Effect) -> list[float]:
        cuts, losses, ratios = [], [], []
        for voice in voices:
            pops, places = pops_for(voice)
            clean = effect(voice)
            left = effect(voice.holding(voice.samples + pops.samples)).samples - clean.samples
            cuts += [decibels(np.sum(pops.samples[at] ** 2) / np.sum(left[at] ** 2)) for at in places]
            losses.append(decibels(bass_power(voice).sum() / bass_power(clean).sum()))
            ratios.append(min(si_sdr(voice, clean), 100))
        return [float(np.mean(cuts)), min(cuts), max(losses), min(ratios)]

    columns = {"cut": ".1f", "least cut": ".1f", "bass lost": ".1f", "SI-SDR": ".1f"}
    return Table(POPS, columns, programs.presets("plosives"), programs.graphs(POP_PEERS), measure)


def pre_ringing(effect: Effect) -> float:
    time = np.arange(RATE // 2) / RATE
    kick = 0.9 * np.sin(2 * np.pi * (50 * time + 2 * (1 - np.exp(-time / 0.02)))) * np.exp(-time / 0.08)
    beats = np.tile(np.r_[np.zeros(RATE // 2), kick], 4)
    power = np.mean(effect(Sound(np.c_[beats, beats], RATE)).samples[:, 0].reshape(4, RATE) ** 2, axis=0)
    power = power[RATE // 2 - 4 * STEP:]
    return max(decibels(power[:3 * STEP].mean() / power[4 * STEP:8 * STEP].mean()), -100)


def ringing(recordings: Recordings, programs: Programs) -> Table[Effect]:
    masters = [programs.bandpress(mix, "loud", "--loudness", -9) for mix in recordings.excerpts(PRODUCED, 8)]

    def own(preset: str, *settings: str) -> Effect:
        options = [word for setting in settings for word in ("--set", setting)]
        return lambda sound: programs.bandpress(sound, preset, "--encoding", "float32", *options)

    def measure(effect: Effect) -> list[float]:
        pairs = [(master, effect(master)) for master in masters]
        return [pre_ringing(effect), max(true_peak(output) - true_peak(master) for master, output in pairs),
                max(float(np.ptp(third_octaves(output, 19) - third_octaves(master, 19))) for master, output in pairs)]

    free = "output.ceiling_dbtp=null"
    ours = {"even": own("even"), "even --set filterbank.transition_hz=300": own("even", "filterbank.transition_hz=300"),
            "master": own("master", free),
            "master --set filterbank.phase=linear": own("master", free, "filterbank.phase=linear"),
            "louder": own("louder", "output.gain_db=6")}
    return Table(RINGING, {"ringing": ".0f", "peaks": "+.1f", "tone": ".1f"}, ours, {}, measure)
