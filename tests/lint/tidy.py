"""tidy.py BUILD [FILE...]: runs clang-tidy on every C++ source, or on those named.

Nearly all of clang-tidy's time on one file goes to the libraries' headers. So files with the same flags are joined
into one text, which reads those headers once. A file that clashes with the others waits for the next such
unit. A file with a finding is checked again alone, and only that verdict counts.
"""
import bisect
import itertools
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TIDY = ["clang-tidy", "--quiet", f"--config-file={ROOT / '.clang-tidy'}"]
PARSE_ONLY = "--checks=-*,misc-unused-alias-decls"  # clang-tidy does not run without a check
# The kernels are the same text for every instruction set, so one will do. Warnings are the compiler's job.
FLAGS = ("-w", "-ferror-limit=0", "-DHWY_COMPILE_ONLY_SCALAR")
MOST_FILES = 70  # in a unit, so that every core has work
PRIVATE_NAME = re.compile(r"^(?:(?:constexpr|const) [^=(]*?|struct |class )\b(k?[A-Z]\w*) ?(?:[={]|final|: )", re.M)

Flags = tuple[str, ...]


@dataclass(frozen=True)
class Finding:
    text: str
    file: Path | None  # the last of the unit's files that it names; None if it names only headers


def tidy(source: Path, flags: Flags, *options: str) -> list[str]:
    """Each finding, with its notes."""
    done = subprocess.run([*TIDY, *options, str(source), "--", *flags, *FLAGS], capture_output=True, text=True)
    if done.returncode == 0:
        return []
    found = re.split(r"^(?=\S+:\d+:\d+: (?:error|warning): )", done.stdout, flags=re.M)
    return [text for text in found if text] or [done.stderr or f"clang-tidy failed on {source}\n"]


def kept_apart(texts: list[str]) -> list[str]:
    """Numbers the constants and types that several of the texts define, which are the commonest clashes."""
    defined = [set(PRIVATE_NAME.findall(text)) for text in texts]
    counts = Counter(name for names in defined for name in names)
    for number, names in enumerate(defined):
        for name in (name for name in names if counts[name] > 1):
            texts[number] = re.sub(rf"(?:(?<![\w.:])|(?<=HWY_NAMESPACE::)){name}\b", f"{name}{number}", texts[number])
    return texts


def tidy_joined(files: list[Path], flags: Flags, *options: str) -> list[Finding]:
    texts = kept_apart([file.read_text() + "\n" for file in files])
    last_lines = list(itertools.accumulate(text.count("\n") for text in texts))
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as unit:
        unit.write("".join(texts))
        unit.flush()
        findings = []
        for text in tidy(Path(unit.name), flags, *options):
            lines = [int(line) for line in re.findall(rf"^{re.escape(unit.name)}:(\d+):", text, re.M)]
            findings.append(Finding(text, files[bisect.bisect_left(last_lines, max(lines))] if lines else None))
    return findings


def compatible(files: list[Path], flags: Flags) -> list[Path]:
    """Some of the files that compile as one text, the first among them."""
    while len(files) > 1 and (errors := tidy_joined(files, flags, PARSE_ONLY)):
        clashing = {error.file for error in errors} & set(files[1:]) or set(files[len(files) // 2:])
        files = [file for file in files if file not in clashing]
    return files


def check(files: list[Path], flags: Flags) -> list[str]:
    found: list[str] = []
    while files:
        unit = files
        findings = tidy_joined(unit, flags) if len(unit) > 1 else []
        if any("[clang-diagnostic-error]" in finding.text for finding in findings):
            print(f"tidy: files that clash are checked apart, which is slower: {findings[0].file}", file=sys.stderr)
            unit = compatible(files, flags)
            findings = tidy_joined(unit, flags) if len(unit) > 1 else []
        files = [file for file in files if file not in unit]
        suspects = unit
        if len(unit) > 1:
            found += [finding.text for finding in findings if finding.file is None]
            suspects = sorted({finding.file for finding in findings if finding.file})
        found += [text for file in suspects for text in tidy(file, flags)]
    return found


def flags_by_file(build: Path) -> dict[Path, Flags]:
    """What bears on the meaning of each file that the build compiles."""
    found = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"].replace("-isystem ", "-isystem"))
        flags = tuple(word for word in words if word.startswith(("-D", "-I", "-isystem", "-std")))
        file = Path(entry["file"])
        members = re.findall(r'^#include "(.*)"', file.read_text(), re.M) if file.parent.name == "units" else [file]
        found.update({Path(member).resolve(): flags for member in members})
    return found


def units(files: list[Path], known: dict[Path, Flags]) -> list[tuple[list[Path], Flags]]:
    """The largest first."""
    like_a_test = next(flags for file, flags in known.items() if file.name.endswith("_test.cpp"))
    groups: dict[Flags, list[Path]] = {}
    found = []
    for file in files:
        flags = known.get(file, like_a_test)
        if file not in known:  # its own program
            found.append(([file], flags))
        else:
            groups.setdefault(flags, []).append(file)
    for flags, group in groups.items():
        count = -(-len(group) // MOST_FILES)
        found += [(group[len(group) * i // count:len(group) * (i + 1) // count], flags) for i in range(count)]
    return sorted(found, key=lambda unit: -len(unit[0]))


def main(build: str, *named: str) -> int:
    everything = [file for top in ("src", "tests") for file in sorted((ROOT / top).rglob("*.cpp"))]
    files = [Path(name).resolve() for name in named] or everything
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = pool.map(lambda unit: check(*unit), units(files, flags_by_file(Path(build))))
        found = dict.fromkeys(text for result in results for text in result)
    print("".join(found), end="")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
