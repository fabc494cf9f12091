"""The team's parser as one snapshot has it: checked out, built and loaded only when an input needs that."""

import os
import re
import shutil
import subprocess
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from hashlib import file_digest, sha256
from pathlib import Path
from typing import Any

import msgspec

from parsemine import __version__
from parsemine.adapters import kinds
from parsemine.adapters.cache import Cache
from parsemine.adapters.kinds import command
from parsemine.adapters.pool.guard import ProcessGuard
from parsemine.adapters.pool.pool import Limits, Pool
from parsemine.adapters.pool.process import Program, ending
from parsemine.adapters.protocol import Unusable
from parsemine.adapters.runner import Runner, hosted
from parsemine.errors import Invalid, Unavailable
from parsemine.project import config, snapshots
from parsemine.project.config import Project
from parsemine.project.snapshots import Snapshot
from parsemine.project.sources import Sources
from parsemine.settings import settings

_KEPT_OF_OUTPUT = 16_000
_CODE = re.compile(r"\.(py|pyz|[cm]?js|jar|sh|pl|rb|lua|so|exe|dll)$")


@dataclass
class Workshop:
    """What all the builds of one command share."""

    project: Project
    sources: Sources
    guard: ProcessGuard
    jobs: int | None = None
    is_fresh: bool = False  # kept results are replaced
    warn: Callable[[str], None] = lambda _: None
    on_build: Callable[[str], None] = lambda _: None  # it is told the name of the build
    while_building: Callable[[], None] = lambda: None
    _ingredients: dict[str, Any] = field(default_factory=dict)
    _shared_folders: dict[str, Path] = field(default_factory=dict)  # by key
    _refreshed: set[str] = field(default_factory=set)

    def _find_ingredients(self) -> dict[str, Any]:
        """All that results depend on, but for the files of the checkout and the input itself."""
        try:
            software = kinds.versions(self.project.parser.kind)
        except Unavailable as error:
            raise Invalid(error.detail) from None
        return {
            "parsemine": __version__,
            "software": software,
            "settings": self.project.parser.model_dump(exclude={"name", "load_seconds"}),
            "options": self.project.options,
            "gold": self.project.has_gold,
            "programs": list(self._outside_programs()),
        }

    def _outside_programs(self) -> Iterator[str]:
        """The digests of the programs that `command` and `build` name, and that no checkout has."""
        top, parser = self.project.top, self.project.parser
        for line in self.project.options.get("command", ""), parser.build:
            for number, word in enumerate(re.findall(r"[^\s'\";&|<>()]+", line)):
                if "/" not in word:
                    path = Path(shutil.which(word) or "") if number == 0 else Path()
                elif word.startswith("/") or snapshots.is_within(
                    os.path.normpath(word), parser.borrow
                ):
                    path = top / word
                else:
                    continue
                if path.is_file() and (os.access(path, os.X_OK) or _CODE.search(word)):
                    with path.open("rb") as file:
                        yield file_digest(file, "sha256").hexdigest()

    def key(self, files: Snapshot) -> str:
        """Two snapshots with one key give the same results."""
        self._ingredients |= {} if self._ingredients else self._find_ingredients()
        counting = sorted(self.sources.counting(files).items())
        content = [(os.fsencode(path), entry.mode, entry.digest) for path, entry in counting]
        return sha256(msgspec.json.encode([self._ingredients, content])).hexdigest()[:32]

    @contextmanager
    def runner(self, files: Snapshot, name: str) -> Iterator[Runner]:
        """`name` says which build it is, in messages. Any of its calls may raise Unusable."""
        parser, key = self.project.parser, self.key(files)
        grace = self.project.kind.grace_seconds
        limits = Limits(parser.seconds, self.jobs, parser.memory, parser.load_seconds, grace)
        with ExitStack() as stack:
            cache = Cache(settings().cache_folder, key, settings().max_cache_size, self.warn)
            stack.enter_context(cache)
            if self.is_fresh and key not in self._refreshed:
                self._refreshed.add(key)
                cache.clear()
            folder = self.guard.folder()
            stack.callback(shutil.rmtree, folder, ignore_errors=True)
            pool = Pool(self.guard, lambda: self._program(files, name, folder, limits), limits)
            try:
                yield Runner(
                    stack.enter_context(pool),
                    is_command=self._stays_alive,
                    cache=cache,
                    ignore_subtypes=self.project.ignores_subtypes,
                )
            except Unusable as error:
                if "build" not in error.members:  # otherwise it is another build's, passing through
                    error.members["build"] = name
                    error.args = (detail := f"{name}: {error.detail}",)
                    error.detail = detail
                raise

    @property
    def _stays_alive(self) -> bool:
        is_command = self.project.parser.kind == "command"
        return is_command and command.FILE not in self.project.options["command"]

    def _program(self, files: Snapshot, name: str, folder: Path, limits: Limits) -> Program:
        project, parser = self.project, self.project.parser
        checkout = folder / (project.top.name or "checkout")
        checkout.mkdir()
        shared = self._shared_folders.setdefault(self.key(files), self.guard.folder())
        files = {path: entry for path, entry in files.items() if self.sources.is_read(path)}
        snapshots.check_out(files, project.top, checkout, self.guard.folder())
        for path in parser.borrow:
            if not (project.top / path).exists():
                raise Invalid(f"{config.FILE}: parser.borrow: {path} does not exist")
            (checkout / path).parent.mkdir(parents=True, exist_ok=True)
            (checkout / path).symlink_to(project.top / path)
        if parser.build:
            self.on_build(name)
            self._build(checkout)
        self._require_files(checkout)
        if self._stays_alive:
            return Program(command.words(project.options["command"]), checkout)
        grammar = [checkout / path for path in parser.grammar]
        return hosted(self.guard, project.kind, grammar, limits, project.options, checkout, shared)

    def _build(self, checkout: Path) -> None:
        with (self.guard.folder() / "output").open("w+b") as output:
            process = self.guard.start(
                ["sh", "-c", self.project.parser.build],
                checkout,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
            )
            try:
                while (code := _exit_code(process)) is None:
                    self.while_building()
            finally:
                self.guard.end(process)
            output.seek(max(output.seek(0, os.SEEK_END) - _KEPT_OF_OUTPUT, 0))
            said = output.read().decode(errors="replace").replace(f"{checkout}/", "").strip()
        if code:
            build = self.project.parser.build
            raise Unusable(f"the grammar does not build: `{build}` {ending(code)}", said)

    def _require_files(self, checkout: Path) -> None:
        """Says why a checkout lacks what the settings name."""
        top, parser = self.project.top, self.project.parser
        if parser.kind != "command" and not (checkout / parser.grammar[0]).exists():
            raise Unusable(
                f"it has no {parser.grammar[0]}; commit the grammar, have `build` make it, or compare"
                " with another commit"
            )
        for word in command.words(self.project.options.get("command", ""))[:2]:
            is_absent = not word.startswith("/") and not os.path.lexists(checkout / word)
            if is_absent and os.path.isfile(top / word) and word not in self.sources.working_tree:  # noqa: PTH113
                folder = Path(os.path.normpath(word)).parts[0]
                raise Unusable(
                    f"its checkout lacks {word}, which git does not track; have `build` make it, or"
                    f' add borrow = ["{folder}"] to [parser]'
                )


def _exit_code(process: "subprocess.Popen[bytes]") -> int | None:
    with suppress(subprocess.TimeoutExpired):
        process.wait(0.2)
    return process.returncode
