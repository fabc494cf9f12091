"""The files of a commit or of the working tree, submodules included. Nothing here writes to the clone."""

import os
import shutil
import stat
import time
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path

from parsemine.errors import Invalid
from parsemine.project import git

_FILE, _PROGRAM, _LINK, _SUBMODULE = "100644", "100755", "120000", "160000"
_HASHED_AT_ONCE = 200
_A_YEAR = 365 * 86_400


@dataclass(frozen=True)
class FileEntry:
    """One file."""

    mode: str
    digest: str  # git's name for its content; empty for an untracked file until `with_digests`
    repository: Path  # the clone, or the submodule that has it
    path: str  # from the top of that repository
    stamp: tuple[int, int] | None = None  # its size and time, if it is taken from the disk
    is_tracked: bool = True
    data: bytes | None = field(default=None, repr=False)  # its content, if that is held in memory
    is_stale: bool = False  # a checkout dates it long ago, so that `make` generates it anew

    @property
    def is_link(self) -> bool:
        return self.mode == _LINK

    def content(self) -> bytes:
        """As a checkout has it."""
        if self.data is not None:
            return self.data
        if self.stamp is None:
            filters = ["blob"] if self.is_link else ["--filters", f"--path={self.path}"]
            return git.run(self.repository, "cat-file", *filters, self.digest)
        file = self.repository / self.path
        content = os.fsencode(file.readlink()) if self.is_link else file.read_bytes()
        self.require_unchanged()
        return content

    def require_unchanged(self) -> None:
        """Otherwise results would be kept under the digest of other content."""
        if (now := _on_disk(self.repository, self.path)) is None or now.stamp != self.stamp:
            raise Invalid(f"{self.path} changed while it was being read; run the command again")


Snapshot = dict[str, FileEntry]  # by the path from the top of the clone


def is_within(path: str, folders: Iterable[str]) -> bool:
    return any(folder in (".", path) or path.startswith(f"{folder}/") for folder in folders)


def _touches(submodule: str, paths: Collection[str]) -> bool:
    return is_within(submodule, set(paths) - {"."}) or any(is_within(p, [submodule]) for p in paths)


def _fields(output: bytes) -> Iterator[tuple[list[str], str]]:
    for row in filter(None, output.split(b"\0")):
        facts, _, path = row.partition(b"\t")
        yield facts.decode().split(), os.fsdecode(path)


def of_commit(top: Path, commit: str, needed: Collection[str], prefix: str = "") -> Snapshot:
    """A submodule that is not at hand is left out, unless it has one of the `needed` paths."""
    files = {}
    for (mode, _, digest), path in _fields(git.run(top, "ls-tree", "-r", "-z", commit)):
        if mode != _SUBMODULE:
            files[prefix + path] = FileEntry(mode, digest, top, path)
        elif not (top / path / ".git").exists():
            _do_without(prefix + path, needed)
        elif git.resolve(digest, top / path):
            files |= of_commit(top / path, digest, needed, f"{prefix}{path}/")
        else:
            raise Invalid(
                f"the submodule {prefix}{path} lacks the commit {digest[:12]}, which {commit[:12]} has"
                f" of it; run `git -C {prefix}{path} fetch origin {digest}`"
            )
    return files


def _do_without(submodule: str, needed: Collection[str]) -> None:
    if _touches(submodule, needed):
        raise Invalid(
            f"the submodule {submodule} has part of the grammar, and is not checked out; run"
            " `git submodule update --init --recursive`"
        )


def of_working_tree(top: Path, needed: Collection[str], prefix: str = "") -> Snapshot:
    """The tracked files as they are now, and the untracked ones that git does not ignore."""
    if not (top / ".git").exists():
        return untracked(top, ".")
    modified = set(_names(git.run(top, "ls-files", "-z", "--modified")))
    files: Snapshot = {}
    for (tag, mode, digest, _), path in _fields(git.run(top, "ls-files", "-z", "--stage", "-v")):
        if mode == _SUBMODULE and (top / path / ".git").exists():
            files |= of_working_tree(top / path, needed, f"{prefix}{path}/")
        elif mode == _SUBMODULE:
            _do_without(prefix + path, needed)
        elif found := _on_disk(top, path):
            # Git does not look at a file with another tag than H, such as one assumed unchanged.
            is_known = tag == "H" and path not in modified
            kept = (mode, digest) if is_known else (found.mode, "")
            files[prefix + path] = FileEntry(*kept, top, path, found.stamp)
        elif tag == "S":  # a sparse checkout leaves it out
            files[prefix + path] = FileEntry(mode, digest, top, path)
    for path in _names(git.run(top, "ls-files", "-z", "--others", "--exclude-standard")):
        files |= {prefix + name: entry for name, entry in untracked(top, path).items()}
    return files


def _names(output: bytes) -> list[str]:
    return [os.fsdecode(name) for name in output.split(b"\0") if name]


def untracked(top: Path, path: str) -> Snapshot:
    """A file, or all the files in a folder."""
    if entry := _on_disk(top, path):
        return {path: entry}
    files: Snapshot = {}
    if (top / path).is_dir():
        for child in sorted((top / path).iterdir()):
            if child.name != ".git":
                files |= untracked(top, child.relative_to(top).as_posix())
    return files


def _on_disk(top: Path, path: str) -> FileEntry | None:
    try:
        status = (top / path).lstat()
    except (FileNotFoundError, NotADirectoryError):
        return None
    if stat.S_ISLNK(status.st_mode):
        mode = _LINK
    elif stat.S_ISREG(status.st_mode):
        mode = _PROGRAM if status.st_mode & stat.S_IXUSR else _FILE
    else:
        return None
    return FileEntry(mode, "", top, path, (status.st_size, status.st_mtime_ns), is_tracked=False)


def with_digests(files: Snapshot) -> Snapshot:
    """A file gets the digest that it will have in a commit, so its results serve that commit too."""
    digests: dict[FileEntry, str] = {}
    by_repository = defaultdict(list)
    for entry in files.values():
        if entry.digest:
            continue
        if not (entry.repository / ".git").exists():
            digests[entry] = sha256(entry.content()).hexdigest()
        elif entry.is_link:
            found = git.run(entry.repository, "hash-object", "--stdin", stdin=entry.content())
            digests[entry] = found.decode().strip()
        else:
            by_repository[entry.repository].append(entry)
    for repository, entries in by_repository.items():
        for start in range(0, len(entries), _HASHED_AT_ONCE):
            some = entries[start : start + _HASHED_AT_ONCE]
            found = git.run(repository, "hash-object", "--", *(entry.path for entry in some))
            digests.update(zip(some, found.decode().split(), strict=True))
    return {
        path: entry if entry.digest else replace(entry, digest=digests[entry])
        for path, entry in files.items()
    }


def differences(old: Mapping[str, FileEntry], new: Mapping[str, FileEntry]) -> list[str]:
    """The paths whose content differs, or that only one of the two has."""
    same = (path for path in old.keys() & new.keys() if old[path].digest == new[path].digest)
    return sorted((old.keys() | new.keys()) - set(same))


def check_out(files: Snapshot, top: Path, folder: Path, scratch: Path) -> None:
    """Writes the files into `folder`. Those from the disk keep their times, which `make` goes by."""
    in_git = defaultdict(list)
    for path, entry in files.items():
        if entry.stamp is None and entry.data is None:
            in_git[entry.repository, path.removesuffix(entry.path)].append(entry)
    for number, ((repository, prefix), entries) in enumerate(in_git.items()):
        (folder / prefix).mkdir(parents=True, exist_ok=True)
        _from_git(repository, entries, folder / prefix, scratch / f"index-{number}")
    for path, entry in files.items():
        target = folder / path
        if entry.data is not None:
            _write(entry, entry.data, target)
        elif entry.stamp is not None:
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(entry.repository / entry.path, target, follow_symlinks=False)
            if entry.digest:
                entry.require_unchanged()
        if entry.is_link and target.is_symlink():
            _redirect(target, top / path, top, folder)


def _write(entry: FileEntry, data: bytes, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    if entry.is_link:
        target.symlink_to(os.fsdecode(data))
        return
    target.write_bytes(data)
    target.chmod(0o755 if entry.mode == _PROGRAM else 0o644)
    # The clock of a file system is coarse, so a time of its own sets it apart from the files around it.
    moment = time.time() - _A_YEAR if entry.is_stale else time.time()
    os.utime(target, (moment, moment))


def _from_git(repository: Path, entries: Sequence[FileEntry], folder: Path, index: Path) -> None:
    """Through an index of its own, so that git's filters apply and the clone's index is left alone."""
    store = os.fsdecode(git.run(repository, "rev-parse", "--absolute-git-dir").rstrip(b"\n"))
    rows = (f"{entry.mode} {entry.digest}\t{entry.path}\0" for entry in entries)
    where = f"--git-dir={store}", f"--work-tree={folder}"
    listing = os.fsencode("".join(rows))
    git.run(folder, *where, "update-index", "-z", "--index-info", stdin=listing, index=index)
    git.run(folder, *where, "checkout-index", "--all", "--force", index=index)


def _redirect(link: Path, original: Path, top: Path, folder: Path) -> None:
    """A link into the clone leads into the checkout, and one out of the clone still leads there."""
    target = Path(os.path.normpath(original.parent / link.readlink()))
    link.unlink()
    link.symlink_to(folder / target.relative_to(top) if target.is_relative_to(top) else target)
