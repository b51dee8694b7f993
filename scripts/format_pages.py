"""Formats the templates and the stylesheets. With `--check` it changes nothing, and fails if any needs it."""

import argparse
import subprocess
import sys
from pathlib import Path

import cssbeautifier

LONGEST_LINE = 120
CSS_STYLE = {
    "indent_size": 2,
    "end_with_newline": True,
    "newline_between_rules": False,
    "space_around_combinator": True,
}


def format_templates(paths: list[Path], *, only_check: bool) -> bool:
    if not paths:
        return True
    mode = ["--check"] if only_check else ["--reformat", "--quiet"]
    has_changes = subprocess.run([sys.executable, "-m", "djlint", *mode, *paths], check=False).returncode
    return not (only_check and has_changes)


def format_stylesheet(path: Path, *, only_check: bool) -> bool:
    text = path.read_text(encoding="utf-8")
    formatted = cssbeautifier.beautify(text, CSS_STYLE)
    if only_check and formatted != text:
        print(f"{path} is not formatted. Run `make format`.")
        return False
    path.write_text(formatted, encoding="utf-8")
    return True


def check_line_lengths(path: Path) -> bool:
    """The formatters break a line only where the page would look the same, so a longer one is its author's to break."""
    lines = enumerate(path.read_text(encoding="utf-8").splitlines(), 1)
    long_lines = [number for number, line in lines if len(line) > LONGEST_LINE]
    for number in long_lines:
        print(f"{path}:{number}: the line is longer than {LONGEST_LINE} characters")
    return not long_lines


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    parser.add_argument("folders", nargs="*", type=Path, default=[Path("templates"), Path("static")])
    asked = parser.parse_args()
    templates = sorted(path for folder in asked.folders for path in folder.rglob("*.html"))
    stylesheets = sorted(path for folder in asked.folders for path in folder.rglob("*.css"))
    results = [format_templates(templates, only_check=asked.check)]
    results += [format_stylesheet(path, only_check=asked.check) for path in stylesheets]
    results += [check_line_lengths(path) for path in templates + stylesheets]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
