#!/usr/bin/env python3
"""Times whole runs of bandpress beside FFmpeg and SoX, and measures its memory. docs/speed.md gives the method."""
import argparse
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


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def cost_of(command: Command) -> Cost:
    """GNU time reads the memory, because a child of this process would report at least Python's own."""
    with tempfile.NamedTemporaryFile("r") as kilobytes:
        start = time.perf_counter()
        done = subprocess.run(["time", "-f", "%M", "-o", kilobytes.name, *map(str, command)], stdout=subprocess.DEVNULL)
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            sys.exit(f"failed: {' '.join(map(str, command))}")
        return Cost(seconds, int(kilobytes.read()) / 1024)


@dataclass(frozen=True)
class Bench:
    program: Path
    folder: Path
    runs: int

    @property
    def output(self) -> Path:
        return self.folder / "out" / "out.wav"

    def noise(self, seconds: int, channels: int = 2, rate: int = 44100) -> Path:
        """Pink noise with a deep tremolo, so that the gain never rests."""
        path = self.folder / f"noise-{seconds}-{channels}.wav"
        if not path.exists():
            raw = path.with_suffix(".raw")
            form = ["-r", rate, "-b", 24, "-e", "signed"]
            cost_of(["sox", "-R", *form, "-c", 1, "-n", *form, "-c", 1, raw,
                     "synth", seconds * channels, "pinknoise", "tremolo", 2 / channels, 90, "gain", -6])
            cost_of(["sox", *form, "-c", channels, raw, path])
            raw.unlink()
        return path

    def bandpress(self, source: Path, preset: str) -> Command:
        file = self.folder / f"{preset}.json"
        if preset in PRESETS:
            file.write_text(json.dumps(PRESETS[preset]))
        return [self.program, "process", source, self.output, "-p", file if preset in PRESETS else preset, "--quiet"]

    def ffmpeg(self, source: Path, graph: str) -> Command:
        return ["ffmpeg", "-v", "error", "-i", source, "-filter_complex", graph, "-c:a", "pcm_s24le", self.output]

    def compare(self, title: str, commands: dict[str, Command]) -> None:
        """Runs the commands in turn, and prints their medians beside that of the first."""
        costs: dict[str, list[Cost]] = {name: [] for name in commands}
        for _ in range(self.runs):
            for name, command in commands.items():
                self.output.parent.mkdir()
                costs[name].append(cost_of(command))
                shutil.rmtree(self.output.parent)
        medians = {name: statistics.median(cost.seconds for cost in runs) for name, runs in costs.items()}
        first = next(iter(medians.values()))
        print(title)
        for name, seconds in medians.items():
            megabytes = max(cost.megabytes for cost in costs[name])
            print(f"  {name:<36}{seconds:8.3f} s{seconds / first:8.2f} x{megabytes:7.0f} MB", flush=True)


def stereo(bench: Bench) -> None:
    source = bench.noise(300)
    bench.compare("Stereo, 300 s", {
        "bandpress, 4 bands": bench.bandpress(source, "four"),
        "bandpress, 37 ERB bands": bench.bandpress(source, "erb"),
        "FFmpeg, 4 bands": bench.ffmpeg(source, FFMPEG_FOUR),
        "SoX mcompand, 4 bands": ["sox", "-V1", source, bench.output, "mcompand",
                                  SOX_BAND, 120, SOX_BAND, 1000, SOX_BAND, 6000, SOX_BAND],
        "SoX, plain copy": ["sox", source, bench.output]})


def ambisonic(bench: Bench) -> None:
    source = bench.noise(20, 64, 48000)
    bench.compare("64 channels, 20 s", {"bandpress, 4 bands": bench.bandpress(source, "four-first"),
                                        "SoX, plain copy": ["sox", source, bench.output]})


def podcast(bench: Bench) -> None:
    source = bench.noise(60)
    bench.compare("Loudness and true peak, stereo, 60 s", {
        "bandpress, podcast": bench.bandpress(source, "podcast"),
        "FFmpeg, loudnorm alone": bench.ffmpeg(source, "loudnorm=I=-16:TP=-1")})


def clips(bench: Bench) -> None:
    clip, folder, whole = bench.noise(3, 1), bench.folder / "clips", bench.folder / "whole.wav"
    folder.mkdir()
    for number in range(1000):
        os.link(clip, folder / f"{number}.wav")
    cost_of(["sox", clip, whole, "repeat", 999])
    bench.compare("erb37, mono, 3000 s", {
        "one file": bench.bandpress(whole, "erb37"),
        "1000 clips": [bench.program, "batch", folder, "--out-dir", bench.output.parent, "-p", "erb37", "--quiet"]})
    whole.unlink()
    bench.compare("erb37, one clip of 3 s", {"mono": bench.bandpress(clip, "erb37"),
                                             "stereo": bench.bandpress(bench.noise(3), "erb37")})


def length(bench: Bench) -> None:
    fading = bench.folder / "fading.wav"
    cost_of(["sox", bench.noise(3), fading, "pad", 0, 297])
    for preset in ("four", "erb"):
        bench.compare(f"Length and silence, stereo, {preset}", {
            "300 s": bench.bandpress(bench.noise(300), preset),
            "30 s": bench.bandpress(bench.noise(30), preset),
            "3 s, then 297 s of silence": bench.bandpress(fading, preset)})


def width(bench: Bench) -> None:
    bench.compare("Channels, 4 bands, 20 s", {
        f"{count} channels": bench.bandpress(bench.noise(20, count, 48000), "four-first") for count in (16, 32, 64)})
    bench.compare("Crossover bands, stereo, 300 s", {
        name: bench.bandpress(bench.noise(300), name) for name in ("four", "8 bands", "16 bands", "32 bands")})


def presets(bench: Bench) -> None:
    listed = json.loads(subprocess.run([bench.program, "presets", "--json"], capture_output=True, check=True).stdout)
    source = bench.noise(300)
    bench.compare("The built-in presets, stereo, 300 s", {
        name: [*bench.bandpress(source, name), *(["--sidechain", source] if name in ("duck", "voiceover") else [])]
        for name in (entry["name"] for entry in listed if not entry["published"])})


def targets(bench: Bench) -> None:
    """The best target, and those of AVX2 and scalar that the program accepts here."""
    for title, command in {"Stereo, 4 bands": bench.bandpress(bench.noise(300), "four"),
                           "Stereo, 37 ERB bands": bench.bandpress(bench.noise(300), "erb"),
                           "64 channels, 4 bands": bench.bandpress(bench.noise(20, 64, 48000), "four-first")}.items():
        commands = {"best": command}
        for target in ("avx2", "scalar"):
            setting = ["env", f"BANDPRESS_SIMD={target}"]
            if subprocess.run([*setting, bench.program, "presets"], capture_output=True).returncode == 0:
                commands[target] = [*setting, *command]
        bench.compare(f"{title}, by SIMD target", commands)


CASES: dict[str, Callable[[Bench], None]] = {
    case.__name__: case for case in (stereo, ambisonic, podcast, presets, clips, length, width, targets)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    parser.add_argument("--case", action="append", choices=CASES, help="repeatable (default: all)")
    parser.add_argument("--runs", type=int, default=3, help="runs of each command (default: 3)")
    arguments = parser.parse_args()
    if missing := [tool for tool in ("ffmpeg", "sox", "time") if not shutil.which(tool)]:
        sys.exit(f"install {' and '.join(missing)} first")
    memory = Path("/dev/shm")
    roomy = memory.is_dir() and shutil.disk_usage(memory).free > 1_500_000_000
    with tempfile.TemporaryDirectory(dir=memory if roomy else None) as folder:
        bench = Bench(arguments.program.resolve(), Path(folder), arguments.runs)
        for name in arguments.case or CASES:
            CASES[name](bench)


if __name__ == "__main__":
    main()
