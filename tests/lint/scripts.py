"""Runs flake8, ESLint and tsc on the Python and JavaScript files that 1.0 did not have."""
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGES = Path("src/report/page")
TSC = ["node_modules/.bin/tsc", "--noEmit", "--allowJs", "--checkJs", "--strict", "--target", "es2022",
       "--lib", "es2022,dom,dom.iterable", "--skipLibCheck", "--pretty", "false", "--typeRoots", str(PAGES)]


def new_files(pattern: str) -> list[str]:
    released = set((ROOT / "tests/released/1.0/files.txt").read_text().split())
    found = {str(path.relative_to(ROOT)) for top in (".ci", "src", "testdata", "tests")
             for path in (ROOT / top).rglob(pattern)}
    return sorted(found - released)


def passes(tool: list[str], files: list[str]) -> bool:
    return not files or subprocess.run([*tool, *files], cwd=ROOT).returncode == 0


def scripts_of(page: Path) -> list[str]:
    """The scripts that an HTML file takes in with {{NAME}}, at any depth."""
    names = re.findall(r"\{\{([\w.-]+\.(?:js|html))\}\}", (ROOT / page).read_text())
    return [script for name in names
            for script in (scripts_of(PAGES / name) if name.endswith(".html") else [str(PAGES / name)])]


def type_errors(scripts: list[str], checked: list[str]) -> list[str]:
    """Scripts that are not checked still lend their names and inferred types to those that are."""
    declarations = [str(path) for path in (ROOT / PAGES).glob("*.d.ts")]
    done = subprocess.run([*TSC, *scripts, *declarations], cwd=ROOT, capture_output=True, text=True)
    if done.returncode != 0 and not done.stdout:
        sys.exit(f"tsc failed: {done.stderr}")
    exempt = tuple(f"{script}(" for script in scripts if script not in checked)
    return [error for error in re.findall(r"^\S.*\n(?: .*\n)*", done.stdout, re.M) if not error.startswith(exempt)]


def types_pass(checked: list[str]) -> bool:
    scopes = [scripts_of(PAGES / page.name) for page in sorted((ROOT / PAGES).glob("*.html"))]
    scopes += [[script] for script in checked if not any(script in scope for scope in scopes)]
    errors = [error for scope in scopes if set(scope) & set(checked) for error in type_errors(scope, checked)]
    print("".join(dict.fromkeys(errors)), end="")
    return not errors


def main() -> int:
    scripts = new_files("*.js")
    verdicts = [passes([sys.executable, "-m", "flake8"], new_files("*.py")),
                passes(["node_modules/.bin/eslint", "--max-warnings", "0"], scripts),
                types_pass(scripts)]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
