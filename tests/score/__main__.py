"""Measures each job of bandpress beside its peers, and prints Markdown tables. docs/results.md gives the method."""
import argparse
import sys
import tempfile
from pathlib import Path

from score.compressing import compress
from score.de_essing import de_ess
from score.denoising import denoise, harm
from score.ducking import duck
from score.field import meetings, noise, scenes
from score.levelling import level
from score.limiting import loud
from score.matching import match, other_pieces
from score.programs import CannotScore, Programs
from score.recordings import KINDS, files_by_kind, from_files, leave_out
from score.transients import plosives, punch, ringing

JOBS = {"level": level, "speech": level, "turns": level, "meetings": meetings, "noise": noise, "scenes": scenes,
        "denoise": denoise, "harm": harm, "de-ess": de_ess, "compress": compress, "match": match,
        "pieces": other_pieces, "loud": loud, "limit": loud, "punch": punch, "plosives": plosives, "ringing": ringing,
        "duck": duck}
NAMING = f"the name of a recording, or of its subfolder, must start with one of: {', '.join(KINDS)}"


def main(program: Path, words: list[str]) -> int:
    parser = argparse.ArgumentParser("./dev score", description=__doc__)
    parser.add_argument("folder", metavar="FOLDER", type=Path, help=NAMING)
    parser.add_argument("job", metavar="JOB", nargs="?", choices=JOBS, help=f"{', '.join(JOBS)} (default: all)")
    arguments = parser.parse_args(words)
    if not arguments.folder.is_dir():
        parser.error(f"{arguments.folder} is not a folder")
    files = files_by_kind(arguments.folder)
    unnamed = files.pop(None, [])
    if not files:
        parser.error(f"found nothing to use in {arguments.folder}: {NAMING}")
    for path in unnamed:
        leave_out(path, "its name gives no kind")
    status = 0
    with tempfile.TemporaryDirectory() as scratch:
        programs = Programs(program, Path(scratch))
        recordings = from_files(files, programs)
        for job in [JOBS[arguments.job]] if arguments.job else dict.fromkeys(JOBS.values()):
            title = ", ".join(name for name in JOBS if JOBS[name] is job)
            try:
                table = job(recordings, programs)
                print(f"## {title}\n")
                table.print_markdown()
                print()
            except CannotScore as error:
                print(f"score: {title}: {error}", file=sys.stderr)
                status = 1
    return status


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), sys.argv[2:]))
