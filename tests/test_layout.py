"""Modules depend downward only, and only the command line prints."""
import re
import unittest

from support.program import ROOT

TIERS = [["core"], ["dsp"], ["filterbank", "dynamics", "meter", "io"], ["engine"],
         ["preset", "report", "hearing", "lab"], ["job"], ["cli"]]
TIER = {module: tier for tier, modules in enumerate(TIERS) for module in modules}
OWNERS = {"CLI/": {"cli"}, "fftw3": {"dsp"}, "hwy/": {"dsp"}, "sndfile": {"io"}, "soxr": {"io"}, "mpg123": {"io"},
          "taglib/": {"io"}, "ebur128": set(), "Eigen/": {"lab"}, "unsupported/Eigen/": {"lab"},
          "nlohmann/": {"preset", "report", "hearing", "lab", "job", "cli"}, "iostream": {"cli"}}
PRINTING = r"\b(?:fmt::print(?:ln)?|v?f?printf|f?puts|perror)\(|\bstd::(?:cout|cerr|clog)\b|\bstd(?:out|err)\s*[,)]|STDERR_FILENO"


def sources():
    found = [(path, path.relative_to(top).parts[0], path.read_text())
             for top in [ROOT / "src", ROOT / "include/bandpress"] for path in top.rglob("*") if path.suffix in (".cpp", ".h")]
    assert {module for _, module, _ in found} == set(TIER)
    return found


class Layout(unittest.TestCase):
    def test_includes_point_down(self):
        for path, module, text in sources():
            for used in re.findall(r'#include "(?:bandpress/)?(\w+)/', text):
                self.assertTrue(used == module or TIER[used] < TIER[module], f"{path} includes {used}")
                self.assertFalse(module == "engine" and used == "io", f"{path}: the engine sees no files")

    def test_no_two_types_share_a_name(self):
        """The linker would silently give both the inline members of one."""
        names = [name for path, module, text in sources() if path.suffix == ".h" and "-inl" not in path.name
                 for name in re.findall(r"^(?:struct|class|enum class) (?:alignas\(\d+\) )?(\w+) [^;\n]*\{?$", text, re.M)]
        self.assertIn("Extent", names)
        self.assertEqual({name for name in names if names.count(name) > 1}, set())

    def test_each_library_stays_with_its_owner(self):
        for path, module, text in sources():
            for library, owners in OWNERS.items():
                self.assertTrue(f"#include <{library}" not in text or module in owners, f"{path} includes {library}")

    def test_only_the_command_line_prints(self):
        printing = {path: module for path, module, text in sources() if re.search(PRINTING, re.sub(r"//.*", "", text))}
        self.assertEqual(set(printing.values()), {"cli"}, printing)

    def test_whoever_joins_includes_what_newer_fmt_needs(self):
        self.assertEqual([str(path) for path, _, text in sources() if "fmt::join" in text and "<fmt/ranges.h>" not in text], [])
