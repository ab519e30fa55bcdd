"""Taking steady noise out of speech, and leaving alone what has none."""
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from score.intelligibility import stoi
from score.measures import Sound, decibels, si_sdr
from score.programs import Effect, Programs, run
from score.recordings import MUSIC, SPEECH, SPEECH_RATE, Recordings
from score.signals import hum, joined, mixed, pink_noise, repeated, silence, white_noise
from score.table import Table

MADE_NOISES = {"white": white_noise, "pink": pink_noise, "hum": hum}
SNRS_DB = (5, 15, 25)
SAMPLE_FRAMES = 2 * SPEECH_RATE
CAPTION = """\
Speech in each noise, at signal-to-noise ratios of 5, 15 and 25 dB. The gain in SI-SDR, in dB, averaged over the three;
its mean over the made noises; and the gain in STOI at 5 dB. A peer marked * is told the noise's level, or given 2 s
of it."""
HARM_CAPTION = """\
Recordings with no noise added. The lowest SI-SDR of a result against its input, in dB; 100 stands for untouched."""
UNTOUCHED_DB = 100.0


@dataclass(frozen=True)
class Case:
    noise: str
    snr_db: float
    noisy: Sound
    sample: Sound  # of the noise alone, from before the speech

    @property
    def noise_rms(self) -> float:
        return float(self.sample.samples.std())


Denoiser = Callable[[Case], Sound]


def cases_of(clean: Sound, recordings: Recordings) -> list[Case]:
    frames, random = SAMPLE_FRAMES + len(clean.samples), np.random.default_rng(1)
    noises = {name: make(frames, SPEECH_RATE, random) for name, make in MADE_NOISES.items()}
    if recordings.load("noise"):
        noises["recorded"] = repeated(recordings.excerpts(["noise"], 30, mono=True, rate=SPEECH_RATE)[0], frames)
    cases = []
    for name, noise in noises.items():
        for snr_db in SNRS_DB:
            added = noise.louder(decibels(clean.samples.var() / noise.samples.var()) - snr_db)
            cases.append(Case(name, snr_db, mixed(clean, added.part(SAMPLE_FRAMES, frames)),
                              added.part(0, SAMPLE_FRAMES)))
    return cases


def peers(programs: Programs) -> dict[str, Denoiser]:
    def told_afftdn(case: Case) -> Sound:
        graph = f"afftdn=nr=20:nf={np.clip(decibels(case.noise_rms ** 2), -80, -20)}"
        if case.noise == "hum":  # it does better on hum without a profile
            return programs.ffmpeg(case.noisy, graph)
        both = joined(case.sample, case.noisy)
        output = programs.ffmpeg(both, f"asendcmd=c='0.1 afftdn sn start;1.9 afftdn sn stop',{graph}")
        return output.part(SAMPLE_FRAMES, len(both.samples))

    def noisered(case: Case) -> Sound:
        profile = programs.scratch / "profile"
        run("sox", programs.saved("sample", case.sample), "-n", "noiseprof", profile)
        return programs.sox(case.noisy, "noisered", profile, 0.01)

    return {"FFmpeg afftdn": lambda case: programs.ffmpeg(case.noisy, "afftdn"),
            "FFmpeg afftdn *": told_afftdn,
            "FFmpeg afwtdn *": lambda case: programs.ffmpeg(case.noisy, f"afwtdn=sigma={case.noise_rms}"),
            "SoX noisered *": noisered}


def denoise(recordings: Recordings, programs: Programs) -> Table[Denoiser]:
    programs = programs.for_talk()
    voices = recordings.excerpts(SPEECH, 6, mono=True, rate=SPEECH_RATE)[:4]
    gap = silence(0.25, SPEECH_RATE)
    clean = joined(*(joined(gap, voice.at_loudness(-26), gap) for voice in voices))
    cases = cases_of(clean, recordings)
    noises = list(dict.fromkeys(case.noise for case in cases))

    def measure(denoiser: Denoiser) -> list[float]:
        results = [(case, denoiser(case)) for case in cases]
        gains = [si_sdr(clean, output) - si_sdr(clean, case.noisy) for case, output in results]
        by_noise = np.reshape(gains, (len(noises), len(SNRS_DB))).mean(axis=1)
        clearer = [stoi(clean, output) - stoi(clean, case.noisy) for case, output in results if case.snr_db == 5]
        return [*by_noise, by_noise[:len(MADE_NOISES)].mean(), float(np.mean(clearer))]

    ours: dict[str, Denoiser] = {"denoise": lambda case: programs.bandpress(case.noisy, "denoise"),
                                 "levels.noise=steady": lambda case: programs.bandpress(
                                     case.noisy, "denoise", "--set", "levels.noise=steady"),
                                 "noise-gate": lambda case: programs.bandpress(case.noisy, "noise-gate")}
    return Table(CAPTION, dict.fromkeys([*noises, "mean"], "+.1f") | {"STOI": "+.3f"}, ours, peers(programs), measure)


def harm(recordings: Recordings, programs: Programs) -> Table[Effect]:
    groups = [recordings.excerpts(kinds, 14, mono=True) for kinds in (SPEECH, MUSIC)]
    return Table(HARM_CAPTION, {"speech": ".1f", "music": ".1f"}, programs.presets("denoise"),
                 programs.graphs({"FFmpeg afftdn": "afftdn"}),
                 lambda effect: [min(UNTOUCHED_DB, *(si_sdr(sound, effect(sound)) for sound in group))
                                 for group in groups])
