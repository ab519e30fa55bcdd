"""The command line as people type it, and what reaches their terminal."""
import json
import os
import subprocess

from support.program import PROGRAM, ProgramTest, read_wav, tone, write_wav


class Typing(ProgramTest):
    def setUp(self):
        super().setUp()
        write_wav(self.folder / "a.wav", tone(300, 0.1, 0.5))

    def test_help_is_a_command(self):
        self.assertEqual(self.bandpress("help").stdout, self.bandpress("--help").stdout)
        self.assertEqual(self.bandpress("help", "fit").stdout, self.bandpress("fit", "--help").stdout)
        self.assertIn("did you mean process?", self.bandpress("help", "proces", status=2).stderr)

    def test_q_is_quiet(self):
        self.assertEqual(self.bandpress("process", "a.wav", "b.wav", "-p", "vocal", "-q").stderr, "")
        self.assertEqual(self.bandpress("-q", "check", "vocal").stdout, self.bandpress("check", "vocal").stdout)

    def test_habits_from_other_programs_are_pointed_to_the_right_thing(self):
        for words, advice in {
                "process a.wav -o b.wav -p vocal": "process IN OUT -p PRESET",
                "process -i a.wav b.wav -p vocal": "the input needs no option",
                "process a.wav b.wav -p vocal -y": "--overwrite", "process a.wav b.wav -p vocal -f": "--overwrite",
                "process a.wav b.wav -p vocal --force": "--overwrite", "batch . -o done -p vocal": "--out-dir",
                "batch . --out-dir done -p vocal -f flac": "--type", "measure curve -p vocal -o c.svg": "--plot",
                "check -p vocal": "check PRESET", "process a.wav b.wav -p vocal -overwrite": "mean --overwrite?",
                "a.wav b.wav -p vocal": "bandpress process", "-i a.wav -p vocal": "bandpress process",
                ". --out-dir done -p vocal": "bandpress batch", "vocal a.wav b.wav": "process IN OUT -p vocal",
                "process a.wav b.wav vocal": "-p vocal", "process vocal a.wav b.wav": "-p vocal",
                "process a.wav b.wav mine.json": "-p mine.json", "batch . vocal --out-dir done": "-p vocal",
                "--json check vocal": "after the command"}.items():
            message = self.bandpress(*words.split(), status=2).stderr
            self.assertIn(advice, message, words)
            self.assertNotIn("did you mean -p", message)
        self.assertEqual(os.listdir(self.folder), ["a.wav"])

    def test_numbers_carry_units_that_fit(self):
        self.bandpress("generate", "tone", "t.wav", "--rate", "44.1kHz", "--duration", "250ms", "--level", "-20dBFS")
        samples, rate = read_wav(self.folder / "t.wav")
        self.assertEqual((rate, len(samples)), (44100, 11025))
        self.assertAlmostEqual(samples.max(), 0.1, places=4)
        self.assertEqual(self.result("measure", "curve", "-p", "vocal", "--from", "-6dB")["columns"]["input_db"], [-6])
        for words, wanted in {"measure curve -p vocal --from 6kHz": "level in dB", "model --ratio 3ms": "ratio",
                              "process a.wav b.wav -p vocal --loudness -1dBTP": "LUFS"}.items():
            self.assertIn(wanted, self.bandpress(*words.split(), status=2).stderr)

    def test_brackets_are_no_list(self):
        for number, name in enumerate(["old", "[old]", "[2020] Live [FLAC]", "[a,b]", "[]", "[[aa]]", "{}", "++"]):
            (self.folder / name).mkdir()
            write_wav(self.folder / name / f"{number}.wav", tone(300, 0.1, 0.01))
            listed = self.bandpress("batch", name, f"--out-dir={name}2", "-p", "vocal", "--dry-run").stdout.decode()
            self.assertEqual(listed, f"{name}/{number}.wav -> {name}2/{number}.wav\n")

    def test_controls_never_reach_the_terminal(self):
        text = "a\x1b[31m\x7f\x9b\r"
        name = self.preset({"description": text}, os.fsdecode(b"\x9b") + text + ".json")
        for words in ["check", name], ["check", name, "--json"], ["presets", name], [text]:
            done = subprocess.run([PROGRAM, *words], cwd=self.folder, capture_output=True)
            self.assertTrue((done.stdout + done.stderr).decode().replace("\n", "").isprintable(), words)
        self.assertEqual(json.loads(self.bandpress("presets", name).stdout)["description"], text)

    def test_no_output_replaces_an_input_or_a_file_of_another_kind(self):
        (self.folder / "ears.csv").write_text("Hz,dB\n500,20\n")
        (self.folder / "song.svg").write_bytes((self.folder / "a.wav").read_bytes())
        write_wav(self.folder / "b.wav", tone(300, 0.1, 0.5))
        self.preset({}, "preset.svg")
        self.preset({}, "preset.wav")
        before = {path: path.read_bytes() for path in self.folder.iterdir()}
        for words in ["fit ears.csv --rule fig6 -o ears.csv", "fit N3 --rule fig6 -o a.wav",
                      "fit N3 --rule fig6 -o ears.csv", "fit N3 --rule fig6 -o aid.json --plot song.svg",
                      "identify a.wav a.wav -o b.wav", "identify a.wav b.wav -o b.wav",
                      "measure curve -p preset.svg --plot preset.svg", "measure curve -p vocal --plot song.svg",
                      "model --audio song.svg --plot song.svg", "generate tone preset.wav",
                      "match a.wav a.wav -o b.wav", "match a.wav song.svg -o m.json --plot song.svg"]:
            self.bandpress(*words.split(), "--overwrite", status=1)
            self.assertEqual({path: path.read_bytes() for path in self.folder.iterdir()}, before, words)

    def test_a_pipe_that_does_not_block_gets_everything(self):
        words = ["model", "--step=-40,-10", "--duration", "20"]
        reader, writer = os.pipe()
        os.set_blocking(writer, False)
        with subprocess.Popen([PROGRAM, *words], stdout=writer) as run, os.fdopen(reader, "rb", 0) as pipe:
            os.close(writer)
            text = b"".join(iter(lambda: pipe.read(512), b""))
        self.assertEqual((run.returncode, text), (0, self.bandpress(*words).stdout))
