"""Making a mix loud under a ceiling."""
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import interpolate, ndimage, signal

from score.measures import Array, Sound, amplitude, block_levels, block_means, decibels, erb_edges, loudness, true_peak
from score.programs import FFMPEG, Effect, Programs, run
from score.recordings import PRODUCED, RATE, Recordings
from score.signals import cut
from score.table import Table

TARGET_LUFS, CEILING_DBTP = -9.0, -1.0
CAPTION = """\
Mixes driven to −9 LUFS at −1 dBTP. LUFS, once any overshoot is turned down, and dBTP are the worst mix's. Residual:
the part of the result that no gain with corners 50 ms apart explains. Pumping: the deviation of the gain over 50 ms
blocks. Exposed: what no such gain in each ERB band explains, as a mean share of what the music there masks. THD: of a
steady tone 6 dB over the ceiling, with no loudness target. IMD: the sidebands of a 3 kHz tone under kick drums, driven
alike. MP3: the mean true peak once LAME has encoded the result at 192 kbit/s. These are in dB; lower is better."""
COLUMNS = {"LUFS": ".2f", "dBTP": "+.2f", "residual": ".1f", "pumping": ".2f", "exposed": ".1f", "THD, 50 Hz": ".0f",
           "THD, 30 Hz": ".0f", "IMD": ".0f", "MP3": "+.1f"}
X42_NAME = r"http\://gareus.org/oss/lv2/dpl#stereo"  # LV2 names its plug-ins by URI
PEERS = {"FFmpeg alimiter, at 4 times the rate":
         f"aresample={4 * RATE},alimiter=limit={amplitude(CEILING_DBTP)}:level=0:latency=1",
         "x42 dpl": f"lv2=p='{X42_NAME}':c='threshold={CEILING_DBTP}|truepeak=1|release=0.001'"}


@dataclass(frozen=True)
class Limiter:
    limit: Effect
    master: Effect  # with the gain before it that reaches the target


def driven(limit: Effect) -> Limiter:
    """Finds by secants the gain at which the true peak lies as far above the loudness as is asked."""
    def master(mix: Sound) -> Sound:
        gains, misses = [TARGET_LUFS - loudness(mix)], []
        while True:
            output = limit(mix.louder(gains[-1]))
            misses.append(true_peak(output) - loudness(output) - (CEILING_DBTP - TARGET_LUFS))
            if abs(misses[-1]) < 0.05 or len(misses) == 8:
                return output
            slope = (misses[-2] - misses[-1]) / (gains[-1] - gains[-2]) if len(misses) > 1 else 0.5
            gains.append(gains[-1] + np.clip(misses[-1] / max(slope, 0.1), -6, 6))

    return Limiter(limit, master)


def residual(mix: Sound, output: Sound) -> float:
    step = RATE // 2000
    power, cross = (block_means(np.sum(mix.samples * other.samples, axis=1), step) + 1e-14 for other in (mix, output))
    middles = (np.arange(len(power)) + 0.5) * step
    corners = np.linspace(0, len(mix.samples), round(mix.seconds / 0.05) + 1)
    gain = interpolate.make_lsq_spline(middles, cross / power, np.r_[0, corners, corners[-1]], 1, np.sqrt(power))
    explained = mix.samples * gain(np.arange(len(mix.samples)))[:, None]
    return decibels(np.sum((output.samples - explained) ** 2) / np.sum(explained ** 2))


def pumping(mix: Sound, output: Sound) -> float:
    before, after = block_levels(mix, 0.05), block_levels(output, 0.05)
    return float(np.std((after - before)[before > loudness(mix) - 20]))


def exposed(mix: Sound, output: Sound) -> float:
    """In windows of 23 ms. A band masks itself, a quarter of that in the band above and a tenth in the one below."""
    (hertz, _, before), (_, _, after) = (signal.stft(sound.samples.T, RATE, nperseg=1024) for sound in (mix, output))
    firsts = np.unique(np.searchsorted(hertz, erb_edges(2, 40)))

    def in_bands(first: NDArray[np.complex128], second: NDArray[np.complex128]) -> Array:
        return np.add.reduceat((first * second.conj()).real.sum(axis=0), firsts)[:-1]

    music, cross, result = in_bands(before, before), in_bands(before, after), in_bands(after, after)
    slow = signal.windows.triang(9)
    gain = ndimage.convolve1d(cross, slow) / (ndimage.convolve1d(music, slow) + 1e-9 * music.mean())
    mask = ndimage.convolve1d(gain ** 2 * music, [0.1, 1, 0.25], axis=0) + 1e-6 * result.mean()
    return decibels(np.mean((result - 2 * gain * cross + gain ** 2 * music) / mask))


def intermodulation(limit: Effect) -> float:
    time = np.arange(3 * RATE) / RATE
    kicks = np.sin(2 * np.pi * 55 * (time % 0.5)) * np.exp(-(time % 0.5) / 0.1)
    probe = amplitude(CEILING_DBTP + 6) * (0.9 * kicks / kicks.max() + 0.1 * np.sin(2 * np.pi * 3000 * time))
    output = limit(cut(Sound(np.c_[probe, probe], RATE), 0, len(probe)))
    _, power = signal.periodogram(output.samples[RATE:2 * RATE, 0], window="hann")
    return decibels((power[2500:2980].sum() + power[3021:3501].sum()) / power[2980:3021].sum())


def distortion(limit: Effect, hertz: int) -> float:
    tone = amplitude(CEILING_DBTP + 6) * np.sin(2 * np.pi * hertz * np.arange(3 * RATE) / RATE)
    output = limit(cut(Sound(np.c_[tone, tone], RATE), 0, len(tone)))
    _, power = signal.periodogram(output.samples[RATE:2 * RATE, 0], window="hann")  # a bin for each hertz
    return decibels(power[3 * hertz // 2:].sum() / power[hertz - 5:hertz + 6].sum())


def loud(recordings: Recordings, programs: Programs) -> Table[Limiter]:
    mixes = [mix.holding(mix.samples[:, [0, -1]]) for mix in recordings.excerpts(PRODUCED, 8)[:6]]

    def own(preset: str, *options: object) -> Limiter:
        return Limiter(lambda mix: programs.bandpress(mix, preset, *options),
                       lambda mix: programs.bandpress(mix, preset, *options, "--loudness", TARGET_LUFS))

    def through_mp3(sound: Sound) -> Sound:
        coded = programs.scratch / "coded.mp3"
        run(*FFMPEG, "-i", programs.saved("input", sound), "-b:a", "192k", coded)
        return programs.result(*FFMPEG, "-i", coded, "-c:a", "pcm_f32le", programs.output)

    def measure(limiter: Limiter) -> list[float]:
        pairs = [(mix, limiter.master(mix)) for mix in mixes]
        peaks = [true_peak(output) for _, output in pairs]
        return [min(loudness(output) - max(0, peak - CEILING_DBTP) for (_, output), peak in zip(pairs, peaks)),
                max(peaks), *np.mean([[residual(*pair), pumping(*pair), exposed(*pair)] for pair in pairs], axis=0),
                distortion(limiter.limit, 50), distortion(limiter.limit, 30), intermodulation(limiter.limit),
                np.mean([true_peak(through_mp3(output)) for _, output in pairs])]

    others = {"our classic limiter": own("loud", "--set", "output.limiter=classic")}
    others |= {name: driven(limit) for name, limit in programs.graphs(PEERS).items()}
    return Table(CAPTION, COLUMNS, {"louder": own("louder"), "loud": own("loud")}, others, measure)
