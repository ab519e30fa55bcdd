"""The commands and presets that the docs show work as written."""
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np

from support.program import PROGRAM, ROOT, ProgramTest, read_wav, write_wav

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S)


class Docs(ProgramTest):
    def furnish(self, folder):
        """The files that the examples name."""
        sample, rate = read_wav(ROOT / "testdata/sample.wav")
        (folder / "raw").mkdir(parents=True)
        for name in ["mix", "music", "song", "dry", "other", "in", "raw/one", "raw/two"]:
            write_wav(folder / f"{name}.wav", sample[rate:], rate, bits=16)
        for name in ["talk", "speech", "voice"]:
            write_wav(folder / f"{name}.wav", sample[:2 * rate, 0], rate, bits=16)
        write_wav(folder / "scene.wav", np.hstack([sample, sample / 2]), rate)
        subprocess.run([PROGRAM, "process", "dry.wav", "wet.wav", "-p", "broadcast", "--quiet"], cwd=folder, check=True)

    def test_commands(self):
        path = f"{Path(PROGRAM).parent}:{os.environ['PATH']}"
        for page in PAGES:
            for block in blocks(page, "sh"):
                if "./dev" in block:
                    continue
                with self.subTest(page=page.name, block=block):
                    folder = self.folder / page.stem
                    if page.name == "commands.md":  # each command's examples stand alone
                        shutil.rmtree(folder, ignore_errors=True)
                    if not folder.exists():
                        self.furnish(folder)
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
