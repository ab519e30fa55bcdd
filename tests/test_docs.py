"""The commands and presets that the docs show work as written."""
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np

from score.generated import voice
from support.program import PROGRAM, ROOT, ProgramTest, noise, read_wav, write_wav

# BANDPRESS_PAGE=batch tries that page alone.
PAGES = [page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
         if os.environ.get("BANDPRESS_PAGE", page.stem) == page.stem]
assert PAGES, "BANDPRESS_PAGE names no page"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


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

    def test_commands(self):
        path = f"{Path(PROGRAM).parent}:{os.environ['PATH']}"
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
                    done = subprocess.run(["bash", "-euo", "pipefail", "-c", block], cwd=folder, capture_output=True,
                                          stdin=subprocess.DEVNULL, env={**os.environ, "PATH": path})
                    self.assertEqual(done.returncode, 0, done.stderr.decode(errors="replace"))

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
            for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")
