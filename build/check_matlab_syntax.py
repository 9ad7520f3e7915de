"""Reports what Octave accepts but MATLAB does not, in the .m files below folders."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

# A quote after a value is a transpose.
TEXT_OR_COMMENT = re.compile(r"(?<![\w)\]}.'])'(?:[^']|'')*'|%.*|\.\.\..*")
OCTAVE_FUNCTIONS = (
    "printf|puts|fputs|fdisp|fflush|print_usage|isargout|nthargout|ifelse|merge|"
    "postpad|prepad|sumsq|ostrsplit|is_function_handle|isbool|pkg|rows|columns"
)
RULES = {
    r"#": "comments start with %",
    r'"': "text stands in single quotes",
    r"!": "negation is ~",
    r"\+\+|--|[-+*/^|&]=|\*\*": "this operator is Octave's own",
    r"\b(end(if|for|while|function|switch|_try_catch)|unwind_protect|do|until)\b": (
        "this keyword is Octave's own"
    ),
    rf"(?<![.\w])({OCTAVE_FUNCTIONS}) ?\(": "this function is Octave's own",
    r"(?<!@)(?<!\.)\((?:[^()]|\([^()]*\))*\)[({]|\][({]": "a result is indexed",
    r"^\s*function\b.*\([^)]*=": "arguments have no default values",
}


def findings(source: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(source.splitlines(), 1):
        code = TEXT_OR_COMMENT.sub("_", line)
        for pattern, reason in RULES.items():
            if re.search(pattern, code):
                yield number, reason


def main(folders: list[str]) -> int:
    files = [file for folder in folders for file in sorted(Path(folder).rglob("*.m"))]
    reports = [
        f"{file}:{number}: {reason}"
        for file in files
        for number, reason in findings(file.read_text())
    ]
    print(*reports, f"{len(files)} .m files, {len(reports)} findings", sep="\n")
    return int(bool(reports))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
