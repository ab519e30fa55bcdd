"""Draws command lines from the program's own table of options."""
import functools
import json
import re
import shutil
from dataclasses import dataclass

from combinations import inputs, presets
from support.program import ROOT

COMMANDS = ["process"] * 10 + ["batch"] * 6 + ["analyze", "analyze", "learn", "learn", "compare"]
OUTPUTS = ["wav"] * 10 + ["flac", "flac", "mp3", "mp3", "ogg", "opus", "aiff", "caf", "w64", "au", "m4a"]
LEARNERS = ["speech", "speech", "denoise", "denoise", "audiobook", "level", "even", "loud", "louder", "master",
            "sibilance"]
# Every draw settles these itself.
SETTLED = ["--preset", "--output", "--out-dir", "--threads", "--json"]
SHARES = {"--album": 0.4, "--gapless": 0.4, "--type": 0.5, "--loudness": 0.25, "--ceiling": 0.2, "--set": 0.25,
          "--encoding": 0.15, "--noise": 0.04, "--dry-run": 0.03, "--loop": 0.03,
          "--reference": 0.4, "--vary": 0.3, "--gains": 0.15, "--downmix": 0.2,
          "--shard": 0.04, "--stem-stages": 0, "--stem-bands": 0}
USUAL_SHARE = 0.08


@dataclass(frozen=True)
class Option:
    takes_value: bool
    choices: list


@functools.cache
def options():
    """For each command, its options by their long names."""
    tables = {}
    for section in presets.ask("manual", "commands", check=True).stdout.split("\n## ")[1:]:
        rows = re.findall(r"^\| `(?:-\w, )?(--[\w-]+)( \S+)?` \| (.*) \|$", section, re.M)
        tables[section.split()[0]] = {
            name: Option(bool(takes), "".join(re.findall(r"\[(.*)\]", text)).replace(",", "").split())
            for name, takes, text in rows}
    return {name: tables[name] for name in COMMANDS}


class Draw:
    """One command line, with the files that it names in `folder`."""

    def __init__(self, random, folder):
        self.random, self.folder = random, folder
        self.command = random.choice(COMMANDS)
        table = options()[self.command]
        chosen = [name for name in table if name not in SETTLED and random.random() < SHARES.get(name, USUAL_SHARE)]
        # A loop is repeated for a minute or more, and for hours with the slowest times, so it gets light work.
        self.wild = "--loop" not in chosen
        self.shape = inputs.shape(random)
        while not self.wild and self.shape.rate * self.shape.channels > 16000:
            self.shape = inputs.shape(random)
        count = random.choice([1, 2, 2, 3]) if self.command in ("batch", "learn") else 1
        self.inputs = [inputs.save(random, folder, f"raw/{n}", self.like_the_first(0.9))
                       for n in range(count)]
        self.presets = list(dict.fromkeys(
            self.preset(n) for n in range(random.choice([1, 1, 1, 2]) if self.command in ("batch", "compare") else 1)))
        is_video = self.inputs[0].name.endswith(".mkv") and random.random() < 0.7
        self.output = "out.mkv" if is_video else f"out.{random.choice(OUTPUTS)}"
        self.options = {}
        for name in self.with_what_they_need(chosen, table):
            option = table[name]
            self.options[name] = (None if not option.takes_value else random.choice(option.choices) if option.choices
                                  else str(VALUES[name](self)))

    def like_the_first(self, share):
        return self.shape if self.random.random() < share or not self.wild else inputs.shape(self.random)

    def preset(self, number):
        kind = self.random.random()
        if kind < 0.4:
            return presets.save_chain(self.random, self.folder / f"chain{number}.json", self.wild)
        return self.random.choice(LEARNERS if kind < 0.75 else presets.built_in())

    def with_what_they_need(self, chosen, table):
        """Mostly, so that few draws end at the first check."""
        texts = "".join((self.folder / name).read_text() if name.endswith(".json") else name for name in self.presets)
        needs = {"--sidechain": re.search(r'duck|voiceover|sidechain(_wideband|": true)', texts),
                 "--videos": any(saved.name.endswith(".mkv") for saved in self.inputs),
                 "--loudness": "--album" in chosen, "--noise": "denoise" in texts and self.random.random() < 0.2,
                 "--stem-stages": "--stems" in chosen and self.random.random() < 0.5,
                 "--stem-bands": "--stems" in chosen and self.random.random() < 0.7}
        more = [name for name, needed in needs.items() if needed and name in table and self.random.random() < 0.9]
        return list(dict.fromkeys(chosen + more))

    def other_audio(self, stem):
        return inputs.save(self.random, self.folder, stem, self.like_the_first(0.6)).name

    def keys_folder(self):
        form = inputs.shape(self.random)
        for number in range(len(self.inputs)):
            inputs.save(self.random, self.folder, f"keys/{number}", form)
        return "keys"

    def written(self, name, text):
        (self.folder / name).write_text(text)
        return name

    def seconds(self):
        return round(self.random.uniform(0, self.inputs[0].frames / self.inputs[0].shape.rate), 4)

    def words(self):
        names = [saved.name for saved in self.inputs]
        start = {"process": [*names, self.output], "batch": ["raw", "--out-dir", "out"], "analyze": names,
                 "learn": [*names, "-o", "learned.json"], "compare": [*names, "--out-dir", "out"]}[self.command]
        return [self.command, *start, *(word for name in self.presets for word in ("-p", name)), "--json",
                *(name if text is None else f"{name}={text}" for name, text in self.options.items())]


STAGES = "split level target gain out sum delta limiter".split()
BOUNDS = {"max_momentary_lufs": {"max": -5}, "noise_floor_dbfs": {"max": -50}, "loudness_range_lu": [0, 20]}
# An option that takes a value, and does not list its choices, needs an entry.
VALUES = {
    "--set": lambda draw: presets.assignment(draw.random, draw.wild),
    "--loudness": lambda draw: draw.random.choice([-30, -23, -16, -16, -14, -9, -3]),
    "--ceiling": lambda draw: draw.random.choice([0, -1, -1, -3, -20]),
    "--album-gain": lambda draw: draw.random.randint(-12, 12),
    "--track": lambda draw: draw.random.choice([1, 1, 1, 2]),
    "--pick": lambda draw: draw.random.choice(["1", "1", "2,1", "1,1", f"1-{draw.shape.channels}"]),
    "--start": Draw.seconds,
    "--duration": Draw.seconds,
    "--sidechain": lambda draw: draw.other_audio("key"),
    "--sidechain-dir": Draw.keys_folder,
    "--noise": lambda draw: draw.other_audio("noise"),
    "--stems": lambda draw: "stems",
    "--stem-stages": lambda draw: ",".join(draw.random.sample(STAGES, 2)),
    "--stem-bands": lambda draw: draw.random.choice(["1", "1", "1-2", "3"]),
    "--report": lambda draw: "report.html",
    "--gains": lambda draw: "gains.csv",
    "--reference": lambda draw: draw.other_audio("reference"),
    "--vary": lambda draw: draw.random.choice(["output.gain_db=-3,3", "output.mix=0.5,1", "dynamics.ratio=2,inf"]),
    "--require": lambda draw: draw.random.choice(["r128", "podcast", "acx",
                                                  draw.written("bounds.json", json.dumps(BOUNDS))]),
    "--rate": lambda draw: draw.random.choice(inputs.RATES),
    "--bitrate": lambda draw: draw.random.choice([24, 64, 128, 192, 320, 700]),
    "--tag": lambda draw: draw.random.choice(["title=Pilot", "artist=Ærø <&>", "comment="]),
    "--cover": lambda draw: shutil.copy(ROOT / "docs/report.png", draw.folder / "cover.png").name,
    "--files-from": lambda draw: draw.written("list.txt", draw.inputs[0].name + "\n"),
    "--type": lambda draw: draw.random.choice(OUTPUTS),
    "--jobs": lambda draw: draw.random.randint(1, 3),
    "--shard": lambda draw: draw.random.choice(["1/1", "1/2", "2/2"]),
}
