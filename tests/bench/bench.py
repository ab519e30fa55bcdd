#!/usr/bin/env python3
"""Times whole runs of bandpress beside FFmpeg and SoX, and measures its memory. It prints the tables of docs/speed.md."""
import argparse
import ctypes
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Sequence

Command = Sequence[object]

DYNAMICS = {"threshold_db": -30, "ratio": 4, "knee_db": 6, "attack_ms": 10, "release_ms": 100}
CROSSOVER = {"filterbank": {"type": "crossover", "frequencies_hz": [120, 1000, 6000]}, "dynamics": DYNAMICS}
PRESETS = {
    "four": CROSSOVER,
    "four-first": {**CROSSOVER, "link": "first"},
    **{f"{count} bands": {"filterbank": {"type": "crossover", "frequencies_hz": [
        round(40 * 400 ** (split / count)) for split in range(1, count)]}, "dynamics": DYNAMICS} for count in (8, 16, 32)},
    "erb": {"filterbank": {"type": "erb"}, "dynamics": {**DYNAMICS, "threshold_db": -45}},
}
FFMPEG_BAND = "acompressor=threshold=0.0316:ratio=4:knee=2:attack=10:release=100:detection=peak:link=maximum"
FFMPEG_FOUR = ("acrossover=split=120 1000 6000:order=4th[a][b][c][d];"
               + "".join(f"[{band}]{FFMPEG_BAND}[{band}1];" for band in "abcd")
               + "[a1][b1][c1][d1]amix=inputs=4:normalize=0")
SOX_BAND = "0.01,0.1 6:-90,-90,-30,-30,0,-22.5"
FFMPEG_SPEECH = "highpass=60,afftdn,dynaudnorm,deesser=i=0.6,loudnorm=I=-16:TP=-1,aresample=48000"
PR_SET_THP_DISABLE = 41


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float

    @property
    def cells(self) -> list[str]:
        return [f"{self.seconds:.{3 if self.seconds < 0.1 else 2}f} s", f"{self.megabytes:.0f} MB"]


def print_table(title: str, heads: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    print(f"## {title}\n")
    for row in [heads, ["---"] * len(heads), *rows]:
        print(f"| {' | '.join(row)} |")
    print(flush=True)


def cost_of(command: Command) -> Cost:
    """GNU time reads the memory, because a child of this process would report at least Python's own."""
    with tempfile.NamedTemporaryFile("r") as kilobytes:
        start = time.perf_counter()
        done = subprocess.run(["time", "-f", "%M", "-o", kilobytes.name, *map(str, command)], capture_output=True)
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            sys.exit(f"failed: {' '.join(map(str, command))}\n{done.stderr.decode(errors='replace')}")
        return Cost(seconds, int(kilobytes.read()) / 1024)


@dataclass(frozen=True)
class Bench:
    program: Path
    folder: Path
    runs: int
    voice: Path | None
    music: Path | None

    @property
    def output(self) -> Path:
        return self.folder / "out" / "out.wav"

    def noise(self, seconds: int, channels: int = 2, rate: int = 44100) -> Path:
        """Pink noise with a deep tremolo, so that the gain never rests."""
        path = self.folder / f"noise-{seconds}-{channels}-{rate}.wav"
        if not path.exists():
            raw = path.with_suffix(".raw")
            form = ["-r", rate, "-b", 24, "-e", "signed"]
            cost_of(["sox", "-R", *form, "-c", 1, "-n", *form, "-c", 1, raw,
                     "synth", seconds * channels, "pinknoise", "tremolo", 2 / channels, 90, "gain", -6])
            cost_of(["sox", *form, "-c", channels, raw, path])
            raw.unlink()
        return path

    def talk(self, channels: int, rate: int) -> Path:
        """300 s of bursts and pauses over a steady floor, so that a survey finds both speech and noise."""
        path, bursts = self.folder / f"talk-{channels}-{rate}.wav", self.folder / "bursts.wav"
        form = ["-r", rate, "-b", 24, "-c", channels]
        cost_of(["sox", "-R", "-n", *form, bursts,
                 "synth", 1.5, "pinknoise", "tremolo", 4, 95, "gain", -6, "pad", 0, 0.5, "repeat", 149])
        cost_of(["sox", "-R", "-m", bursts, f"|sox -R -n -r {rate} -c {channels} -p synth 300 pinknoise gain -40",
                 *form, path])
        bursts.unlink()
        return path

    def looped(self, recording: Path, seconds: int, channels: int, rate: int) -> Path:
        path = self.folder / f"looped-{seconds}.wav"
        cost_of(["ffmpeg", "-v", "error", "-y", "-stream_loop", -1, "-i", recording, "-t", seconds, "-ar", rate,
                 "-ac", channels, "-c:a", "pcm_s24le", path])
        return path

    def bandpress(self, source: Path, preset: str) -> Command:
        file = self.folder / f"{preset}.json"
        if preset in PRESETS:
            file.write_text(json.dumps(PRESETS[preset]))
        return [self.program, "process", source, self.output, "-p", file if preset in PRESETS else preset, "--quiet"]

    def ffmpeg(self, source: Path, graph: str) -> Command:
        return ["ffmpeg", "-v", "error", "-i", source, "-filter_complex", graph, "-c:a", "pcm_s24le", self.output]

    def costs(self, commands: dict[str, Command]) -> dict[str, Cost]:
        """Runs the commands in turn, and gives the median time and the most memory of each."""
        costs: dict[str, list[Cost]] = {name: [] for name in commands}
        for _ in range(self.runs):
            for name, command in commands.items():
                self.output.parent.mkdir()
                costs[name].append(cost_of(command))
                shutil.rmtree(self.output.parent)
        return {name: Cost(statistics.median(cost.seconds for cost in runs), max(cost.megabytes for cost in runs))
                for name, runs in costs.items()}


def print_costs(title: str, costs: dict[str, Cost]) -> None:
    print_table(title, ["work", "time", "peak memory"], [[name, *cost.cells] for name, cost in costs.items()])


def jobs(bench: Bench) -> None:
    def race(work: str, source: Path, words: Command, graph: str, suffix: str, kbps: int | None) -> list[str]:
        output = bench.output.with_suffix(suffix)
        ours, theirs = (["--bitrate", kbps], ["-b:a", f"{kbps}k"]) if kbps else ([], [])
        ffmpeg = ["ffmpeg", "-v", "error", "-i", source, *theirs]
        costs = bench.costs({"ours": [bench.program, "process", source, output, *words, *ours, "--quiet"],
                             "theirs": [*ffmpeg, "-af", graph, "-ar", 48000, output], "plain": [*ffmpeg, output]})
        return [f"{work} to {suffix}" + (f", {kbps} kbit/s" if kbps else ""), *(cost.cells[0] for cost in costs.values()),
                f"{costs['theirs'].seconds / costs['ours'].seconds:.1f} ×"]

    talk = bench.looped(bench.voice, 300, 1, 48000) if bench.voice else bench.talk(1, 48000)
    mix = bench.looped(bench.music, 120, 2, 44100) if bench.music else bench.noise(120)
    print_table("Whole jobs", ["work", "time", "FFmpeg's filters", "FFmpeg, only encoding", "our speed"], [
        *(race("episode", talk, ["-p", "speech"], FFMPEG_SPEECH, *coding)
          for coding in ((".mp3", 128), (".m4a", 96), (".opus", 48), (".flac", None))),
        *(race("single", mix, ["-p", "master", "--loudness", -11], "loudnorm=I=-11:TP=-1", *coding)
          for coding in ((".mp3", 192), (".m4a", 192), (".opus", 128), (".flac", None))),
        race("`louder`", mix, ["-p", "louder", "--loudness", -9], "loudnorm=I=-9:TP=-1", ".wav", None)])


def reports(bench: Bench) -> None:
    page = ["--report", bench.output.with_suffix(".html")]
    commands = {"`even`": bench.bandpress(bench.noise(300), "even"),
                "`speech`, mono, 48 kHz": bench.bandpress(bench.talk(1, 48000), "speech")}
    print_costs("Reports", bench.costs({name + suffix: [*command, *words] for name, command in commands.items()
                                        for suffix, words in (("", []), (", with a report", page))}))


def peers(bench: Bench) -> None:
    def race(ours: dict[str, Command], peer: str, command: Command) -> list[list[str]]:
        costs = bench.costs({**ours, peer: command})
        return [[name, *costs[name].cells, peer, costs[peer].cells[0],
                 f"{costs[peer].seconds / costs[name].seconds:.1f} ×"] for name in ours]

    mix, scene = bench.noise(300), bench.noise(20, 64, 48000)
    stereo, mono = bench.talk(2, 44100), bench.talk(1, 48000)
    four = {"4 bands": bench.bandpress(mix, "four")}
    mixes = {f"`{name}`": bench.bandpress(mix, name) for name in ("erb37", "even", "master")}
    mixes |= {"37 ERB bands, `peak` detector": bench.bandpress(mix, "erb"), **four}
    print_table("Beside other tools", ["work", "time", "peak memory", "other tool", "its time", "our speed"], [
        *race(mixes, "FFmpeg, 4 bands", bench.ffmpeg(mix, FFMPEG_FOUR)),
        *race(four, "SoX `mcompand`",
              ["sox", "-V1", mix, bench.output, "mcompand", SOX_BAND, 120, SOX_BAND, 1000, SOX_BAND, 6000, SOX_BAND]),
        *race({"`denoise`": bench.bandpress(stereo, "denoise")}, "FFmpeg `afftdn`", bench.ffmpeg(stereo, "afftdn")),
        *race({"`speech`, mono, 48 kHz": bench.bandpress(mono, "speech")},
              "FFmpeg's speech chain", bench.ffmpeg(mono, FFMPEG_SPEECH)),
        *race({"4 bands, 64 channels, 48 kHz, 20 s": bench.bandpress(scene, "four-first")},
              "SoX, plain copy", ["sox", scene, bench.output])])


def presets(bench: Bench) -> None:
    listed = json.loads(subprocess.run([bench.program, "presets", "--json"], capture_output=True, check=True).stdout)
    source = bench.talk(2, 44100)
    costs = bench.costs({
        f"`{name}`": [*bench.bandpress(source, name), *(["--sidechain", source] * (name in ("duck", "voiceover")))]
        for name in (entry["name"] for entry in listed if not entry["published"])})
    print_costs("The built-in presets", dict(sorted(costs.items(), key=lambda entry: entry[1].seconds)))


def clips(bench: Bench) -> None:
    clip, folder, whole = bench.noise(3, 1), bench.folder / "clips", bench.folder / "whole.wav"
    folder.mkdir()
    for number in range(1000):
        os.link(clip, folder / f"{number}.wav")
    cost_of(["sox", clip, whole, "repeat", 999])
    one_clip = bench.bandpress(bench.noise(3), "erb37")
    costs = bench.costs({
        "`erb37`, mono, one file of 3000 s": bench.bandpress(whole, "erb37"),
        "`erb37`, mono, `batch` of 1000 clips of 3 s":
            [bench.program, "batch", folder, "--out-dir", bench.output.parent, "-p", "erb37", "--quiet"],
        "`erb37`, one clip of 3 s": one_clip})
    whole.unlink()
    prctl = ctypes.CDLL(None).prctl
    if prctl(PR_SET_THP_DISABLE, *map(ctypes.c_ulong, (1, 0, 0, 0))) != 0:  # the children inherit it
        sys.exit("this system cannot turn huge pages off")
    costs |= bench.costs({"the same without huge pages": one_clip})
    prctl(PR_SET_THP_DISABLE, *map(ctypes.c_ulong, (0, 0, 0, 0)))
    print_costs("Short clips", costs)


def length(bench: Bench) -> None:
    fading = bench.folder / "fading.wav"
    cost_of(["sox", bench.noise(3), fading, "pad", 0, 297])
    print_costs("Length and rate", bench.costs({
        "`erb37`, 30 s": bench.bandpress(bench.noise(30), "erb37"),
        "`erb37`, 300 s": bench.bandpress(bench.noise(300), "erb37"),
        "`erb37`, 300 s that are silent after 3 s": bench.bandpress(fading, "erb37"),
        **{f"`erb37`, 30 s at {rate // 1000} kHz": bench.bandpress(bench.noise(30, 2, rate), "erb37")
           for rate in (96000, 192000)}}))


def width(bench: Bench) -> None:
    print_costs("Channels and bands", bench.costs({
        **{f"4 bands, {count} channels, 48 kHz, 20 s": bench.bandpress(bench.noise(20, count, 48000), "four-first")
           for count in (16, 32, 64)},
        **{f"a crossover of {name}": bench.bandpress(bench.noise(300), name)
           for name in ("8 bands", "16 bands", "32 bands")}}))


def targets(bench: Bench) -> None:
    """The best target, and those of AVX2 and scalar that the program accepts here."""
    settings = {target: ["env", f"BANDPRESS_SIMD={target}"] for target in ("avx2", "scalar")}
    settings = {target: setting for target, setting in settings.items()
                if subprocess.run([*setting, bench.program, "presets"], capture_output=True).returncode == 0}
    rows = []
    for work, command in {"4 bands": bench.bandpress(bench.noise(300), "four"),
                          "`erb37`": bench.bandpress(bench.noise(300), "erb37"),
                          "4 bands, 64 channels": bench.bandpress(bench.noise(20, 64, 48000), "four-first")}.items():
        costs = bench.costs({"best": command, **{target: [*setting, *command] for target, setting in settings.items()}})
        rows.append([work, *(f"{costs[target].seconds / costs['best'].seconds:.1f} ×" for target in settings)])
    print_table("Instruction sets", ["work", *(f"`{target}`" for target in settings)], rows)


CASES: dict[str, Callable[[Bench], None]] = {
    case.__name__: case for case in (jobs, peers, presets, reports, clips, length, width, targets)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--case", action="append", choices=CASES, help="repeatable (default: all)")
    parser.add_argument("--runs", type=int, default=3, help="runs of each command (default: 3)")
    parser.add_argument("--talk", type=Path, help="a recording for the whole jobs on talk (default: bursts of noise)")
    parser.add_argument("--music", type=Path, help="a recording for those on music (default: noise)")
    arguments = parser.parse_args()
    if missing := [tool for tool in ("ffmpeg", "sox", "time") if not shutil.which(tool)]:
        sys.exit(f"install {' and '.join(missing)} first")
    memory = Path("/dev/shm")
    roomy = memory.is_dir() and shutil.disk_usage(memory).free > 1_500_000_000
    with tempfile.TemporaryDirectory(dir=memory if roomy else None) as folder:
        bench = Bench(arguments.program.resolve(), Path(folder), arguments.runs, arguments.talk, arguments.music)
        for name in arguments.case or CASES:
            CASES[name](bench)


if __name__ == "__main__":
    main()
