"""Gathers the files of each [incr tsdb()] profile among an upload's."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import PurePosixPath

from parsemine.errors import quoted
from parsemine.formats.decoding.text import Text
from parsemine.formats.files import VIRTUAL, members_of_virtual, takes_packed


def joined(texts: list[Text]) -> Iterator[Text]:
    """A folder with a `relations` file is one profile, which one of its tables stands for."""
    folders: defaultdict[PurePosixPath, dict[str, Text]] = defaultdict(dict)
    for text in texts:
        name = text.source.plain_name
        tables = folders[name.parent]
        other = tables.setdefault(name.name, text)
        if other is not text and other.source.name == text.source.name and name.name == "relations":
            raise text.source.error(
                None, "comes twice; send each profile in its own folder or archive"
            )
        if other is not text and other.source.name != text.source.name:
            tables[name.name] = _one_of(
                *sorted([other, text], key=lambda copy: len(copy.source.name))
            )
    present = {folder.name for folder, tables in folders.items() if "relations" in tables}
    for text in texts:
        tables = folders[text.source.plain_name.parent]
        has_items = "item" in tables and tables["item"].source.path.stat().st_size
        if (
            VIRTUAL in tables
            and not has_items
            and (text is tables[VIRTUAL] or "relations" in tables)
        ):
            if text is tables[VIRTUAL]:
                _check_members(text, present)
        elif "relations" not in tables:
            yield text
        elif text is tables.get("item", tables["relations"]):
            text.companions = tables
            for table in tables.values():
                table.is_table_of_profile = True
            yield text


def _one_of(plain: Text, packed: Text) -> Text:
    sizes = [table.source.path.stat().st_size for table in (plain, packed)]
    if all(sizes) and None in (plain.source.modified, packed.source.modified):
        said = "was taken rather than its packed copy, since the upload does not say which is newer"
        plain.warn("table-twice", said)
    times = [table.source.modified or 0 for table in (plain, packed)]
    return packed if takes_packed(*zip(sizes, times, strict=True)) else plain


def _check_members(virtual: Text, present: set[str]) -> None:
    names = members_of_virtual(virtual.whole())
    missing = [name for name in names if PurePosixPath(name).name not in present]
    listed = ", ".join(map(quoted, missing[:10]))
    if len(missing) == len(names):
        cause = f"is a virtual profile, and none of its profiles came with it ({listed or 'it names none'})"
        raise virtual.source.error(None, f"{cause}; send the folder that holds them all")
    if missing:
        said = (
            f"{len(missing):,} of the {len(names):,} profiles that it names are missing: {listed}"
        )
        virtual.warn("profile-missing", said)
