import json
import subprocess
from pathlib import Path

import jsonschema
import numpy as np
from mutagen import id3, wave

from support.program import PROGRAM, ROOT, ProgramTest, read_wav, rms_db, write_wav


def run(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


class Install(ProgramTest):
    def test_a_program_builds_against_the_installed_library(self):
        build = Path(PROGRAM).parent
        if "BANDPRESS_SANITIZE:STRING=\n" not in (build / "CMakeCache.txt").read_text():
            self.skipTest("a sanitized library needs a sanitized program")
        prefix = self.folder / "prefix"
        run("cmake", "--install", build, "--prefix", prefix)
        for name in ["bin/bandpress", "share/man/man1/bandpress.1", "share/zsh/vendor-completions/_bandpress",
                     "share/bash-completion/completions/bandpress", "share/bandpress/preset.schema.json",
                     "share/bandpress/presets/podcast.json"]:
            self.assertGreater((prefix / name).stat().st_size, 100, name)
        run("cmake", "-G", "Ninja", "-S", ROOT / "tests/install/example", "-B", self.folder / "example",
            f"-DCMAKE_PREFIX_PATH={prefix}")
        run("cmake", "--build", self.folder / "example")
        example = self.folder / "example/example"
        done = subprocess.run([example], capture_output=True, text=True)
        self.assertAlmostEqual(float(done.stdout), -15, delta=0.001)
        self.assertIn("NaN", done.stderr)

        source, target = write_wav(self.folder / "in.wav", np.ones(48000)), self.folder / "out.wav"
        tagged = wave.WAVE(source)
        tagged.add_tags()
        tagged.tags.add(id3.TIT2(text="A title"))
        tagged.save()
        self.assertAlmostEqual(float(run(example, "process", source, target)), 15, delta=0.001)
        self.assertAlmostEqual(rms_db(read_wav(target)[0][-1]), -15, delta=0.001)
        self.assertEqual(str(wave.WAVE(target).tags["TIT2"]), "A title")
        again = subprocess.run([example, "process", source, target], capture_output=True, text=True)
        self.assertIn("exists", again.stderr)
        self.assertEqual(json.loads(run(example, "json", source, self.folder / "json.wav"))["frames"], 48000)
        self.assertIn("loudness_lufs", run(example, "check", source, "r128").split())

        hiss = np.random.default_rng(1).normal(0, 0.03, 3 * 48000)
        bright, dull = write_wav(self.folder / "a.wav", hiss), write_wav(self.folder / "b.wav", hiss + np.roll(hiss, 1))
        ours, theirs = self.folder / "library.json", self.folder / "program.json"
        for job, inputs, options in [("learn", [bright], ["-p", "denoise"]), ("match", [bright, dull], [])]:
            run(example, job, *inputs, ours)
            self.bandpress(job, *inputs, *options, "-o", theirs)
            self.assertEqual(ours.read_text(), theirs.read_text())
            ours.unlink()
            theirs.unlink()

    def test_the_schema_takes_the_presets_and_refuses_mistakes(self):
        validator = jsonschema.Draft7Validator(json.loads(self.bandpress("manual", "schema").stdout))
        for entry in self.result("presets"):
            validator.validate({"$schema": "x", **json.loads(self.bandpress("presets", entry["name"]).stdout)})
        for wrong in [{"dynamics": {"atack_ms": 1}}, {"bands": {"1": {"ratio": 0.5}}}, {"chain": [{"link": "all"}]}]:
            self.assertFalse(validator.is_valid(wrong), wrong)

    def test_bash_completes_commands_options_and_values(self):
        (self.folder / "completion").write_bytes(self.bandpress("manual", "bash").stdout)
        for line, expected in [("pro", "process"), ("process --overw", "--overwrite"), ("batch -p podc", "podcast"),
                               ("process a b --dither t", "tpdf")]:
            script = (f"cd {self.folder}; . ./completion; COMP_WORDS=(bandpress {line}); "
                      f"COMP_CWORD={len(line.split())}; _bandpress; echo ${{COMPREPLY[*]}}")
            self.assertEqual(run("bash", "-c", script).strip(), expected)
