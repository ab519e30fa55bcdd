"""What the two promises cover, as a program shows it.

`python3 -m released.observe PROGRAM`, run in tests/ with the program of a release, wrote that release's figures.json,
names.json and stems.json, and the presets that it made. They are never to be written by a later version.
"""
import functools
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from support.program import ROOT, read_wav, rms_db, write_wav

HERE = Path(__file__).resolve().parent
PROJECTIONS = 16
COMMANDS = ["process", "batch", "presets", "check", "analyze", "generate", "measure", "model", "fit", "identify",
            "manual"]
JSON_COMMANDS = ["process in.wav said.wav -p broadcast --analyze", "batch in.wav --out-dir said -p master",
                 "analyze in.wav -p vocal", "check podcast", "presets", "generate sweep sweep.wav --duration 0.1",
                 "measure curve -p vocal", "model --step=-50,-20", "fit N2 --rule camfit -o fitted.json"]


@dataclass(frozen=True)
class Release:
    name: str
    commands: list[str]
    json_commands: list[str]
    stems_run: list[str]
    made_presets: dict[str, str]  # the command that wrote each

    @property
    def folder(self) -> Path:
        return HERE / self.name

    def presets(self) -> list[Path]:
        return sorted(self.folder.glob("presets/**/*.json"))

    def read(self, name: str) -> dict:
        return json.loads((self.folder / name).read_text())


RELEASES = [
    Release("1.0", COMMANDS, JSON_COMMANDS,
            ["-p", str(HERE / "1.0/presets/vocal.json"), "--set", "dynamics.ratio=5", "--set", "link=mid_side"], {}),
    Release("1.1", [*COMMANDS, "learn", "match", "compare"],
            [*JSON_COMMANDS, "process in.wav said.mp3 -p even --loudness -16 --ceiling -1 --require podcast",
             "analyze in.wav -p even --start 1 --require r128",
             "batch in.wav --out-dir album -p loud --loudness -16 --album",
             "learn in.wav -p even -o learned.json", "match in.wav key.wav -o like.json",
             "compare in.wav -p loud --out-dir compared"],
            ["-p", str(HERE / "1.1/presets/sibilance.json"), "--start", "1", "--duration", "2", "--ceiling", "-9"],
            {"learned-even": "learn in.wav -p even", "learned-night": "learn in.wav -p night",
             "matched": "match in.wav key.wav"})]


def leaves(value: object, path: str = "") -> Iterator[tuple[str, object]]:
    if isinstance(value, dict | list):
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(part, f"{path}/{key}")
    else:
        yield path, value


def typed_keys(value: object) -> list[str]:
    kinds = {bool: "boolean", int: "number", float: "number", str: "string"}
    return sorted({re.sub(r"/\d+\b", "/N", path) + " " + kinds[type(leaf)]
                   for path, leaf in leaves(value) if leaf is not None})


@functools.cache
def signs(count: int) -> NDArray[np.float64]:
    """numpy promises that RandomState's numbers never change."""
    return np.random.RandomState(1).randint(0, 2, (PROJECTIONS, count), np.int8) * 2.0 - 1


def fingerprint(path: Path) -> dict[str, float | list[float]]:
    """The level, and sums of all samples under random signs, scaled as the RMS is.

    The mean square of the difference between two files' sums estimates that between their samples.
    """
    samples = read_wav(path)[0].ravel()
    sums = signs(len(samples)) @ samples / np.sqrt(len(samples))
    return {"rms_dbfs": round(rms_db(samples), 4), "sums": [float(f"{value:.7g}") for value in sums]}


@dataclass(frozen=True)
class Observer:
    program: str
    folder: Path

    def __post_init__(self) -> None:
        shutil.copy(ROOT / "testdata/sample.wav", self.folder / "in.wav")
        sample, rate = read_wav(self.folder / "in.wav")
        key = sample[::-1, 0].copy()
        key[rate:2 * rate] = 0
        write_wav(self.folder / "key.wav", key, rate)

    def run(self, *words: str) -> str:
        done = subprocess.run([self.program, *words], cwd=self.folder, capture_output=True, text=True)
        assert done.returncode in (0, 3), done.stderr
        return done.stdout

    def sound(self, stored: Path, preset: str) -> dict[str, float | list[float]]:
        """Of the sample through `preset`, which is `stored` or stands for it."""
        key = ["--sidechain", "key.wav"] if '"duck"' in stored.read_text() else []
        self.run("process", "in.wav", "out.wav", "-p", preset, "--encoding", "float32", "--overwrite", *key)
        return fingerprint(self.folder / "out.wav")

    def stems(self, *words: str) -> Path:
        self.run("process", "in.wav", "out.wav", "--stems", "stems", "--overwrite", *words)
        return self.folder / "stems"

    def names(self, release: Release) -> dict[str, list[str]]:
        options = {f"{command} --help": sorted(set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", self.run(command, "-h"))))
                   for command in release.commands}
        return options | {words: typed_keys(json.loads(self.run(*words.split(), "--json")))
                          for words in release.json_commands}


def write_lines(path: Path, entries: dict[str, object]) -> None:
    lines = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record(program: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        observer = Observer(str(Path(program).resolve()), Path(folder))
        version = observer.run("--version").split()[1]
        release = next((each for each in RELEASES if version == each.name + ".0"), None)
        if release is None:
            sys.exit(f"{program} is none of the releases")
        for name, words in release.made_presets.items():
            observer.run(*words.split(), "-o", f"{name}.json")
            shutil.copy(observer.folder / f"{name}.json", release.folder / "presets")
        stems = observer.stems(*release.stems_run)
        shutil.copy(stems / "stems.json", release.folder)
        write_lines(release.folder / "figures.json",
                    {stored.stem: observer.sound(stored, str(stored)) for stored in release.presets()}
                    | {stem.name: fingerprint(stem) for stem in sorted(stems.glob("*.wav"))})
        write_lines(release.folder / "names.json", {**observer.names(release)})


if __name__ == "__main__":
    record(*sys.argv[1:])
