"""Which files of a snapshot a parser is made from, and which of those its results depend on.

Any tracked file may be the parser's code, so all count, except the corpus and what only people and CI read.
An untracked file of the grammar is an edit. Any other untracked file is taken for a tool that the team has
not committed yet, and every commit's checkout gets it too.
"""

import os
import re
import sys
from collections.abc import Collection
from contextlib import suppress
from functools import cached_property
from pathlib import Path, PurePosixPath

from parsemine.errors import Invalid, quoted
from parsemine.project import config, snapshots
from parsemine.project.config import Project
from parsemine.project.snapshots import FileEntry, Snapshot, is_within
from parsemine.settings import settings

_FOR_PEOPLE = re.compile(
    r"(^|/)(README|LICEN[CS]E|COPYING|CHANGE(LOG|S)|NEWS|NOTES|AUTHORS)(\.\w+)?$|\.(md|rst|adoc)$"
    r"|^\.(github/|gitlab-ci\.yml$|gitignore$)",
    re.I,
)
_LEFT_BY_EDITORS = re.compile(r"(^|/)(__pycache__/|\.DS_Store$|\.#|#[^/]*#$)|(~|\.sw[a-p]|\.orig)$")
# Untracked files with these suffixes are taken for reports and results.
_WRITTEN_BY_COMMANDS = re.compile(r"\.(md|html|xml|jsonl?|log|out|err)(\.gz)?$")


def may_be_code(path: str) -> bool:
    """For a file in a grammar's folder, where no settings say more."""
    is_corpus = path.endswith(".batch")
    return not (is_corpus or _FOR_PEOPLE.search(path) or _LEFT_BY_EDITORS.search(path))


class Sources:
    """`corpus_paths` are the corpus's files."""

    def __init__(self, project: Project, corpus_paths: Collection[str]) -> None:
        self._project, self._corpus_paths = project, corpus_paths
        self._grammar = project.parser.grammar
        said = " ".join(map(str, [project.parser.build, *project.options.values()]))
        self._named = {
            *self._grammar,
            *map(os.path.normpath, re.findall(r"[^\s'\"=;&|<>()]+", said)),
        }

    def is_grammar(self, path: str) -> bool:
        return is_within(path, self._grammar) and self.counts(path)

    def is_near_grammar(self, path: str) -> bool:
        """Also true of a file that the settings name, and of one that has a grammar file's suffix."""
        suffixes = {PurePosixPath(name).suffix for name in self._grammar} - {"", ".txt"}
        is_like = path in self._named or PurePosixPath(path).suffix in suffixes
        return self.is_grammar(path) or (is_like and self.counts(path))

    def counts(self, path: str) -> bool:
        """Whether results depend on this file."""
        is_idle = path == config.FILE or path in self._corpus_paths or _FOR_PEOPLE.search(path)
        return path in self._named or (not is_idle and self.is_read(path))

    def is_read(self, path: str) -> bool:
        """Some kinds build the parser themselves, from few of a repository's files."""
        parser, kind = self._project.parser, self._project.kind
        is_listed = is_within(path, self._grammar) and kind.unit != "file"
        return (
            bool(parser.build)
            or is_listed
            or path in self._named
            or kind.reads(path, self._grammar)
        )

    @cached_property
    def working_tree(self) -> Snapshot:
        top, parser = self._project.top, self._project.parser
        files = snapshots.of_working_tree(top, self._grammar)
        for path in self._grammar:
            if not parser.build and not any(is_within(name, [path]) for name in files):
                if not (ignored := snapshots.untracked(top, path)):
                    raise self._missing(path, files)
                files |= ignored
        unwanted = [*parser.borrow, *_folders_of_tools(top, files)]
        files = {
            path: entry
            for path, entry in files.items()
            if not is_within(path, unwanted) and (entry.is_tracked or self._is_wanted(path, entry))
        }
        self._refuse_full_paths(files)
        counting = {path: e for path, e in files.items() if e.is_tracked or self.counts(path)}
        return files | snapshots.with_digests(counting)

    def _is_wanted(self, path: str, entry: FileEntry) -> bool:
        """Of an untracked file."""
        if path in self._named:
            return True
        if path in self._corpus_paths or _LEFT_BY_EDITORS.search(path) or _is_our_output(entry):
            return False
        return is_within(path, set(self._grammar) - {"."}) or not _WRITTEN_BY_COMMANDS.search(path)

    def _missing(self, path: str, files: Snapshot) -> Invalid:
        known = {*files, *(str(PurePosixPath(name).parent) for name in files)}
        advice = config.suggestion(path, sorted(known))
        advice = advice if advice.endswith("?") else "paths count from the top of the repository"
        return self._project.error(
            ["parser", "grammar"], f"{quoted(path)} does not exist; {advice}"
        )

    def _refuse_full_paths(self, files: Snapshot) -> None:
        """An earlier commit's parser would read the working tree's grammar, and no edit would show."""
        for word in sorted(self._named):
            path = word.removeprefix(f"{self._project.top}/")
            if path != word and is_within(path, self._grammar) and path in {*files, *self._grammar}:
                raise Invalid(
                    f"{config.FILE} names the grammar by its full path; write {quoted(path)}, so that"
                    " each checkout reads its own"
                )

    @cached_property
    def uncommitted_tools(self) -> Snapshot:
        return {
            path: entry
            for path, entry in self.working_tree.items()
            if not entry.is_tracked and not is_within(path, self._grammar)
        }

    def of_commit(self, commit: str) -> Snapshot:
        files = snapshots.of_commit(self._project.top, commit, self._grammar)
        folders = {str(folder) for path in files for folder in PurePosixPath(path).parents}
        tools = {
            path: entry
            for path, entry in self.uncommitted_tools.items()
            if path not in folders and not any(str(p) in files for p in PurePosixPath(path).parents)
        }
        borrowed = self._project.parser.borrow
        return {path: e for path, e in (tools | files).items() if not is_within(path, borrowed)}

    def counting(self, files: Snapshot) -> Snapshot:
        return {path: entry for path, entry in files.items() if self.counts(path)}


def _folders_of_tools(top: Path, files: Snapshot) -> list[str]:
    """Python's environments, and parsemine's own data, where a team keeps those unignored in its clone."""
    marks = (path for path in files if path.endswith("/pyvenv.cfg") and not files[path].is_tracked)
    ours = (f for f in (settings().home, settings().cache_folder) if top in f.parents)
    return [*(path.rpartition("/")[0] for path in marks), *(str(f.relative_to(top)) for f in ours)]


def _is_our_output(entry: FileEntry) -> bool:
    """As in `parsemine parse > results.txt`."""
    for stream in sys.stdout, sys.stderr:
        with suppress(OSError, ValueError):
            if os.path.samestat(os.fstat(stream.fileno()), (entry.repository / entry.path).stat()):
                return True
    return False
