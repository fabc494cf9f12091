"""Write the example's faulty dictionary: python examples/break_dictionary.py FOLDER [BUILD]

It is a copy of Link Grammar's English one, from Debian's link-grammar package, in FOLDER/en. The copy
has lost one reading of each word in LOST, the rule for subject relative clauses, and the objects of
the verbs like "fill". That is build 2. In build 3, the rule is mended.
"""

import re
import shutil
import sys
from pathlib import Path

DICTIONARY = Path("/usr/share/link-grammar/en")
LOST = {"garden": "n", "bridge": "n", "ticket": "n", "paint": "v", "polish": "v", "clean": "a"}


def damaged_dictionary(folder: Path, build: int = 2) -> Path:
    copy = Path(shutil.copytree(DICTIONARY, folder / "en"))
    kinds = {"n": "[ns]", "v": "v", "a": "a"}
    lost = "|".join(rf"{word}\.{kinds[kind]}(?:-\w+)?" for word, kind in LOST.items())
    for path in [*copy.glob("words/*"), copy / "4.0.dict"]:
        path.write_text(re.sub(rf"(?<!\S)(?:{lost})(?![^\s:])", "", path.read_text()))
    main = copy / "4.0.dict"
    text = main.read_text()
    if build == 2:
        text = re.sub(r"\bRS[a-z*]*\+", "ZZQ+", text)
    main.write_text(re.sub(r"^<vc-fill>:[^;]*;", _without_objects, text, flags=re.M))
    return copy


def _without_objects(definition: re.Match) -> str:
    return re.sub(r"\bO(?:\*n)?\+", "ZZQ+", definition[0])


if __name__ == "__main__":
    if (
        sys.argv[2:] not in ([], ["2"], ["3"])
        or not sys.argv[1:]
        or not DICTIONARY.is_dir()
        or Path(sys.argv[1], "en").exists()
    ):
        sys.exit(
            f"give a folder that has no en/ yet, and perhaps 2 or 3; this needs {DICTIONARY} too"
        )
    print(damaged_dictionary(Path(sys.argv[1]), *map(int, sys.argv[2:])))
