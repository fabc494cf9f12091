"""Addresses in the web pages of a run's repository. Each is None where something is not known."""

from urllib.parse import quote

from parsemine import forges
from parsemine.choices import Forge
from parsemine.corpus.tables import RunRow


def _address(run: RunRow, kind: str, **parts: object) -> str | None:
    """`kind` is a field of `LinkForms`."""
    if not run.repository or not all(parts.values()):
        return None
    pages = forges.pages_of(run.repository)
    if not (forms := forges.link_forms(pages, Forge(run.forge) if run.forge else None)):
        return None
    quoted = {name: quote(str(part), "/" * (name == "path")) for name, part in parts.items()}
    return pages + str(getattr(forms, kind)).format(**quoted)


def commit_url(run: RunRow) -> str | None:
    return _address(run, "commit", new=run.commit)


def comparison_url(run: RunRow, baseline: RunRow) -> str | None:
    is_comparable = baseline.repository in (None, run.repository) and baseline.commit != run.commit
    return (
        _address(run, "comparison", new=run.commit, old=baseline.commit) if is_comparable else None
    )


def line_url(run: RunRow, commit: str | None, path: str, line: int) -> str | None:
    return _address(run, "line", new=commit, path=path, line=line, next_line=line + 1)
