"""Modules depend downward only, and only the command line prints."""
import collections
import re
import unittest

from support.program import ROOT

TIERS = [["core"], ["dsp"], ["filterbank", "dynamics", "meter", "io"], ["talk"], ["engine"],
         ["preset", "report", "hearing", "lab"], ["job"], ["cli"]]
TIER = {module: tier for tier, modules in enumerate(TIERS) for module in modules}
IO_LAYERS = ["system", "text", "containers", "kinds", "tags", "envelopes", "codecs", "destination"]
OWNERS = {"CLI/": {"cli"}, "fftw3": {"dsp"}, "hwy/": {"dsp"}, "sndfile": {"io"}, "soxr": {"io"}, "mpg123": {"io"},
          "taglib/": {"io"}, "ebur128": set(), "Eigen/": {"lab"}, "unsupported/Eigen/": {"lab"},
          "lame/": {"io"}, "ogg/": {"io"}, "opus": {"io"}, "vorbis/": {"io"},
          "nlohmann/": {"io", "preset", "report", "hearing", "lab", "job", "cli"}, "iostream": {"cli"}}
PRINTING = r"\b(?:fmt::print(?:ln)?|v?f?printf|f?puts|perror)\(|\bstd::(?:cout|cerr|clog)\b|\bstd(?:out|err)\s*[,)]|STDERR_FILENO"


def sources():
    found = [(path, path.relative_to(top).parts[0], path.read_text())
             for top in [ROOT / "src", ROOT / "include/bandpress"] for path in top.glob("*/**/*")
             if path.suffix in (".cpp", ".h")]
    assert {module for _, module, _ in found} == set(TIER)
    return found


def room(name):
    """A module's folder, or its file without the ending: "io/tags/id3.h" is in "io/tags", "io/rate.h" in "io/rate"."""
    return "/".join(name.split("/")[:2]).split(".")[0]


def uses_within_modules():
    """Which rooms each room includes. Public headers are every room's vocabulary, and do not count."""
    uses = collections.defaultdict(set)
    for path, module, text in sources():
        if path.is_relative_to(ROOT / "src"):
            own = room(str(path.relative_to(ROOT / "src")))
            uses[own] |= {room(name) for name in re.findall(rf'#include "({module}/[^"]+)"', text)} - {own}
    return dict(uses)


class Layout(unittest.TestCase):
    def test_no_folder_of_a_module_comes_round_to_itself(self):
        uses = uses_within_modules()
        self.assertIn("engine/bands", uses["engine/survey"])
        for folder in (name for name in uses if (ROOT / "src" / name).is_dir()):
            reached = set(uses[folder])
            for _ in uses:
                reached |= {used for name in reached for used in uses.get(name, ())}
            self.assertNotIn(folder, reached)

    def test_the_folders_of_io_lie_in_layers(self):
        self.assertCountEqual(IO_LAYERS, [path.name for path in (ROOT / "src/io").iterdir() if path.is_dir()])
        uses = uses_within_modules()
        for layer, folder in enumerate(IO_LAYERS):
            self.assertLessEqual(uses[f"io/{folder}"], {f"io/{lower}" for lower in IO_LAYERS[:layer]}, folder)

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
