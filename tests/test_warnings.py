"""The compiler had nothing to say of any file. src/cmake/keep_warnings.sh keeps what it says."""
import json
import shlex
import unittest
from pathlib import Path

from support.program import PROGRAM

BUILD = Path(PROGRAM).parent


class Warnings(unittest.TestCase):
    def test_the_build_gave_none(self):
        if "BANDPRESS_KEEP_WARNINGS:BOOL=ON" not in (BUILD / "CMakeCache.txt").read_text():
            self.skipTest("this build does not keep its warnings")
        said = ""
        for entry in json.loads((BUILD / "compile_commands.json").read_text()):
            words = shlex.split(entry["command"])
            said += Path(entry["directory"], words[words.index("-o") + 1] + ".warnings").read_text()
        self.assertNotIn("warning:", said, "\n" + said)
