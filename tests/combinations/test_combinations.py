"""Random presets, files and options together. Each run is refused with its cause named, or keeps every promise.

BANDPRESS_DRAWS gives the seeds, as 5000 for the first so many or 17-17 for a range. BANDPRESS_KEEP names a folder in
which the files of each failing draw are kept. A sanitized program is slow, so BANDPRESS_PLAIN may name another that
answers the test's own questions and makes the comparison of thread counts.
"""
import os
import random
import shlex
import shutil
import tempfile
import unittest
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from combinations import commands, presets, promises

FIRST, _, LAST = os.environ.get("BANDPRESS_DRAWS", "120").rpartition("-")
SEEDS = range(int(FIRST or 1), int(LAST) + 1)


def attempt(seed):
    """Whether the run finished, and its fault."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "drawn")
        folder.mkdir()
        draw = commands.Draw(random.Random(seed), folder)
        try:
            return promises.check(draw), None
        except AssertionError as error:
            if "BANDPRESS_KEEP" in os.environ:
                shutil.copytree(folder, Path(os.environ["BANDPRESS_KEEP"], str(seed)), dirs_exist_ok=True)
            return False, f"draw {seed}: bandpress {shlex.join(draw.words())}\n{draw.inputs}\n{error}"


class Combinations(unittest.TestCase):
    def test_every_option_can_be_drawn(self):
        needed = {name for table in commands.options().values() for name, option in table.items()
                  if option.takes_value and not option.choices and name not in commands.SETTLED}
        self.assertEqual(needed, set(commands.VALUES))

    def test_every_key_can_be_drawn(self):
        dice = random.Random(1)
        for part in presets.keys().values():
            for name, schema in part.items():
                self.assertGreater(len({str(presets.value(dice, name, schema)) for _ in range(100)}), 1, name)

    def test_every_draw_is_refused_or_keeps_the_promises(self):
        finished = faults = 0
        with ProcessPoolExecutor(len(os.sched_getaffinity(0))) as pool:
            for done, fault in pool.map(attempt, SEEDS):
                finished, faults = finished + done, faults + bool(fault)
                if fault:
                    print(fault, flush=True)
        print(f"{len(SEEDS)} draws: {finished} finished, {len(SEEDS) - finished - faults} refused, {faults} faulty")
        self.assertEqual(faults, 0)
        self.assertGreaterEqual(finished, (len(SEEDS) - 20) * 0.6, "too many draws are refused to test much")
