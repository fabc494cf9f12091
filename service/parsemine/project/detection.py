"""Finds a repository's grammar, kind and corpus, and writes settings for them."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from importlib import resources
from pathlib import Path
from typing import Any

from parsemine.adapters import kinds
from parsemine.project import snapshots

CI_FILES = {"github": ".github/workflows/parsemine.yml", "gitlab": ".gitlab/parsemine.yml"}
_NOT_THE_TEAMS = re.compile(r"(^|/)(\.[^/]+|node_modules|site-packages|vendor|third_party)/")
_CORPUS_WORDS = re.compile(r"corp(us|ora)|sent|suite|treebank|regress|gold", re.I)
_EXAMPLE_WORDS = re.compile(r"example|sample|test|input|fixture|data|dev", re.I)
_LISTS = ".txt", ".text", ".sents", ".batch", ".jsonl", ".conllu", ".csv", ".tsv"
_NO_CORPUS = re.compile(
    r"(readme|licen[cs]e|copying|change(log|s)|news|authors|todo|notes|cmakelists|makefile|robots"
    r"|requirements|constraints|parsemine)\b|.*\.(md|rst|toml|cfg|lock|png|jpe?g|pdf|pyc|am|ipynb)$",
    re.I,
)
_MOST_TRIED = 6
# What a CI job runs, as root, for the tools of a kind.
_INSTALLING = {
    "link-grammar": "apt-get update && apt-get install -y link-grammar",
    "tree-sitter": "command -v npm || (apt-get update && apt-get install -y npm);"
    " npm install -g tree-sitter-cli",
    "antlr": "apt-get update && apt-get install -y default-jdk-headless maven"
    " && mvn -q -Dmaven.repo.local=$HOME/.m2/repository dependency:get"
    " -Dartifact=org.antlr:antlr4:4.13.2:jar:complete",
}


@dataclass
class DetectedParser:
    name: str
    kind: str
    grammar: list[str]
    options: dict[str, Any] = field(default_factory=dict)
    corpus: dict[str, Any] = field(default_factory=dict)  # `files`, `unit`, and perhaps more

    def settings(self) -> str:
        kind, unit = kinds.named(self.kind), self.corpus["unit"]
        needs_gold = kind.needs_gold
        notes = {
            "exclude": "  # known to fail",
            "exclude_from": "  # lists of files that are known to fail",
        }
        corpus = "".join(
            f"{key} = {_toml(value)}{notes.get(key, '')}\n"
            for key, value in self.corpus.items()
            if key != "unit"
        )
        options = "".join(f"{key} = {_toml(value)}\n" for key, value in self.options.items())
        inputs = "each file is parsed whole" if unit == "file" else "an input on each line"
        gate = "max_findings = 0" if needs_gold else "max_newly_failing = 0"
        return (
            "# How `parsemine test` runs this repository's parser. Paths count from here.\n"
            f"[parser]\nname = {_toml(self.name)}\nkind = {_toml(self.kind)}\n"
            f"grammar = {_toml(self.grammar)}  # the files and folders that people edit\n{options}"
            + '# build = "make"  # run in a copy of the repository, before the parser is loaded\n'
            * ("build" not in self.options)
            + f"# seconds = {kind.seconds}  # the time limit for one input\n\n"
            f"[corpus.main]\n{corpus}"
            f"unit = {_toml(unit)}  # {'gold trees, in CoNLL-U' if needs_gold else inputs}\n\n"
            f"[gate]  # the thresholds of `parsemine upload`\n{gate}\n"
        )


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def files_in(top: Path) -> list[Path]:
    """The paths count from the top, which must be the current folder."""
    files = snapshots.of_working_tree(top, ())
    return [
        Path(path) for path in files if not _NOT_THE_TEAMS.search(path) and Path(path).is_file()
    ]


def parsers(files: Sequence[Path], name: str, kind: str | None) -> Iterator[DetectedParser]:
    """The likeliest first."""
    for candidate in [kind] if kind else kinds.names():
        for found in kinds.named(candidate).recognize(files):
            grammar = [Path(path).as_posix() for path in found.pop("grammar")]
            yield DetectedParser(name, candidate, grammar, found)


def corpora(files: Sequence[Path], proposal: DetectedParser) -> list[dict[str, Any]]:
    """A few choices of `files` and `unit`, the likeliest first. Only parsing can tell them apart."""
    kind = kinds.named(proposal.kind)
    if usual := list(kind.corpora(files, Path(proposal.grammar[0]))):
        return usual[:1]
    grammar_suffixes = {Path(path).suffix for path in proposal.grammar} - {"", *_LISTS}
    groups: defaultdict[tuple[Path, str], list[Path]] = defaultdict(list)
    for path in files:
        is_grammar = path.as_posix() in proposal.grammar or path.suffix in grammar_suffixes
        if not (_NO_CORPUS.match(path.name) or is_grammar) and path.stat().st_size:
            groups[
                path.parent, "".join(path.suffixes[-2 if path.suffix == ".gz" else -1 :])
            ].append(path)
    home = Path(proposal.grammar[0])
    choices = []
    for (folder, suffix), paths in groups.items():
        plain = suffix.removesuffix(".gz")
        if kind.needs_gold:
            paths = [p for p in paths if plain == ".conllu" and "train" not in p.name.lower()]
        named = [path for path in paths if _CORPUS_WORDS.search(path.as_posix())]
        hinted = named or [path for path in paths if _EXAMPLE_WORDS.search(path.as_posix())]
        if not (chosen := hinted or (paths if plain in _LISTS else [])):
            continue
        is_whole = len(chosen) == len(groups[folder, suffix]) > 1 and suffix
        patterns = (
            [(folder / f"*{suffix}").as_posix()] if is_whole else [p.as_posix() for p in chosen]
        )
        is_near = home.parent in (folder, folder.parent) or home == folder
        rank = plain in _LISTS, bool(named), home == folder, is_near, bool(hinted), len(chosen)
        units = ["line"] * (plain in _LISTS)
        if plain in ("", ".txt") or plain not in _LISTS:
            units += ["file"] * (kind.unit == "file" or kind.takes_files)
        choices += [(rank, patterns[:20], unit) for unit in units]
    choices.sort(key=lambda choice: choice[0], reverse=True)
    return [{"files": patterns, "unit": unit} for _, patterns, unit in choices[:_MOST_TRIED]]


def ci_file(system: str, kind: str, base_branch: str) -> str:
    template = resources.files(__package__).joinpath("ci", f"{system}.yml").read_text("utf-8")
    packages = "".join(f" {package}" for package in kinds.named(kind).packages)
    lines = template.replace(" PACKAGES", packages).replace("BASE_BRANCH", _toml(base_branch))
    if kind not in _INSTALLING:
        return "".join(line for line in lines.splitlines(True) if "INSTALLING" not in line)
    return lines.replace("INSTALLING", _INSTALLING[kind])
