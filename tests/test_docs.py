"""The commands and presets that the docs show work as written, and produce what they ask for."""
import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import numpy as np
import soundfile

from score.generated import voice
from support.ebur128 import loudness
from support.program import PROGRAM, ROOT, ProgramTest, noise, read_wav, rms_db, write_wav

# BANDPRESS_PAGE=batch tries that page alone.
PAGES = [page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
         if os.environ.get("BANDPRESS_PAGE", page.stem) == page.stem]
assert PAGES, "BANDPRESS_PAGE names no page"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


def value_of(words, *names):
    return next((words[i + 1] for i, word in enumerate(words[:-1]) if word in names), None)


def first_track(path):
    """Its samples and rate, and the tags of any but a WAV file."""
    if path.suffix == ".wav":
        return *soundfile.read(path, always_2d=True), {}
    probe = json.loads(subprocess.run(["ffprobe", "-v", "error", "-of", "json", "-show_streams", "-show_format", path],
                                      capture_output=True, check=True).stdout)
    stream = next(stream for stream in probe["streams"] if stream["codec_type"] == "audio")
    raw = subprocess.run(["ffmpeg", "-v", "error", "-i", path, "-map", "0:a:0", "-f", "f32le", "-"],
                         capture_output=True, check=True).stdout
    samples = np.frombuffer(raw, "<f4").reshape(-1, stream["channels"])
    return samples, int(stream["sample_rate"]), probe["format"].get("tags", {})


class Docs(ProgramTest):
    def furnish(self, folder):
        """The files that the examples name."""
        sample, rate = read_wav(ROOT / "testdata/sample.wav")
        for name in ["raw", "album", "lectures"]:
            (folder / name).mkdir(parents=True)
        for name in ["mix", "music", "song", "dry", "other", "in", "loop", "raw/one", "raw/two"]:
            write_wav(folder / f"{name}.wav", sample[rate:], rate, bits=16)
        for name, part in {"album/01": sample[:2 * rate], "album/02": sample[2 * rate:]}.items():
            write_wav(folder / f"{name}.wav", part, rate, bits=16)
        talk = voice(120, 4).samples
        for name in ["talk", "speech", "voice", "chapter"]:
            write_wav(folder / f"{name}.wav", talk + noise(0.001, len(talk) / rate, rate=rate), rate, bits=16)
        write_wav(folder / "noise.wav", noise(0.001, len(talk) / rate, rate=rate, seed=2), rate, bits=16)
        write_wav(folder / "scene.wav", np.hstack([sample, sample / 2]), rate)
        shutil.copy(ROOT / "docs/report.png", folder / "cover.png")
        write_wav(folder / "interview.wav", np.hstack([talk, talk[::-1] / 4]), rate, bits=16)
        film = ["ffmpeg", "-nostdin", "-v", "error", "-f", "lavfi", "-i", "color=s=32x32:r=5:d=4", "-i", "talk.wav"]
        for command in [[PROGRAM, "process", "dry.wav", "wet.wav", "-p", "broadcast", "--quiet"],
                        [PROGRAM, "process", "mix.wav", "reference.wav", "-p", "night", "--quiet"],
                        ["ffmpeg", "-nostdin", "-v", "error", "-i", "talk.wav", "talk.m4a"],
                        [*film, "lecture.mp4"], [*film, "lectures/one.mp4"],
                        [*film, "-map", "0", "-map", "1", "-map", "1", "-ac", "6", "-c:a", "ac3", "film.mkv"]]:
            subprocess.run(command, cwd=folder, check=True)

    def noting_program(self):
        """The environment in which `bandpress` notes its arguments in calls.txt."""
        program = self.folder / "bin/bandpress"
        program.parent.mkdir()
        program.write_text(f"""#!/bin/bash
(IFS=$'\\t'; echo "$*" >> {shlex.quote(str(self.folder / "calls.txt"))})
exec {shlex.quote(str(PROGRAM))} "$@"
""")
        program.chmod(0o755)
        return {**os.environ, "PATH": f"{program.parent}:{os.environ['PATH']}"}

    def assert_produced(self, folder, words):
        for option in "-o", "--report", "--plot", "--gains", "--stems", "--out-dir":
            if (name := value_of(words, option)) and "--dry-run" not in words:
                made = folder / name
                self.assertTrue(any(path.is_file() and path.stat().st_size for path in [made, *made.rglob("*")]), name)
                if option == "-o" and made.suffix == ".json":
                    self.bandpress("check", made)
        if words[0] == "process" and "-" not in words[1:3]:
            self.assert_processed(folder, words)

    def assert_processed(self, folder, words):
        (source, source_rate, _), (result, rate, tags) = (first_track(folder / name) for name in words[1:3])
        self.assertAlmostEqual(len(result) / rate, float(value_of(words, "--duration") or len(source) / source_rate),
                               delta=0.001 if all(name.endswith((".wav", ".flac")) for name in words[1:3]) else 0.05)
        self.assertGreater(rms_db(result), -50)
        if downmix := value_of(words, "--downmix"):
            self.assertEqual(result.shape[1], {"mono": 1, "stereo": 2}[downmix])
        for key, _, value in (word.partition("=") for before, word in zip(words, words[1:]) if before == "--tag"):
            self.assertEqual(tags.get(key, ""), value)
        preset = value_of(words, "-p")
        stated = json.loads(self.bandpress("presets", preset).stdout).get("output", {}) if "." not in preset else {}
        target = value_of(words, "--loudness") or stated.get("loudness_lufs")
        ceiling = value_of(words, "--ceiling") or stated.get("ceiling_dbtp")
        if target is not None and "--start" not in words:
            on_two = 3.01 * (result.shape[1] == 1 and ("output.dual_mono=true" in words or stated.get("dual_mono", False)))
            self.assertAlmostEqual(loudness((result, rate)) + on_two, float(target), delta=0.15)
        if ceiling is not None:
            self.assertLessEqual(20 * np.log10(np.abs(result).max()), float(ceiling))

    def test_python(self):
        shutil.copy(ROOT / "testdata/sample.wav", self.folder / "mix.wav")
        environment = self.noting_program()
        for block in (block for page in PAGES for block in blocks(page, "python")):
            subprocess.run([sys.executable, "-c", block], cwd=self.folder, env=environment, check=True)

    def test_commands(self):
        environment, calls = self.noting_program(), self.folder / "calls.txt"
        self.furnish(self.folder / "furniture")
        for page in PAGES:
            for block in blocks(page, "sh"):
                if "./dev" in block:
                    continue
                with self.subTest(page=page.name, block=block):
                    folder = self.folder / page.stem
                    if page.name == "commands.md":  # each command's examples stand alone
                        shutil.rmtree(folder, ignore_errors=True)
                    if not folder.exists():
                        shutil.copytree(self.folder / "furniture", folder)
                    calls.write_text("")
                    done = subprocess.run(["bash", "-euo", "pipefail", "-c", block], cwd=folder, capture_output=True,
                                          stdin=subprocess.DEVNULL, env=environment)
                    self.assertEqual(done.returncode, 0, done.stderr.decode(errors="replace"))
                    for line in calls.read_text().splitlines():
                        self.assert_produced(folder, line.split("\t"))

    def test_presets(self):
        for page in PAGES:
            for block in blocks(page, "json"):
                with self.subTest(page=page.name, block=block):
                    (self.folder / "shown.json").write_text(block)
                    self.bandpress("check", "shown.json")

    def test_generated_pages_are_current(self):
        for name in ["commands", "keys"]:
            self.assertEqual((ROOT / f"docs/{name}.md").read_bytes(), self.bandpress("manual", name).stdout, "run ./dev docs")

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
                linked = page.parent / target if target else page
                self.assertTrue(linked.exists(), f"{page.name}: {target}")
                if anchor:
                    headings = re.findall(r"^#+ (.*)", linked.read_text().lower(), re.M)
                    self.assertIn(anchor, [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings], page.name)
