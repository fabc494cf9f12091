"""Notes on the lines of a change request, in the formats that GitHub and GitLab document."""

import json
from hashlib import sha256

from parsemine.choices import Change, State
from parsemine.errors import printable
from parsemine.schemas.edits import Edit
from parsemine.summaries import ComparisonBrief, Lead

_SENTENCE_CHARACTERS = 200


def _noted(summary: ComparisonBrief | None) -> list[tuple[Lead, Edit]]:
    """Each finding's main line, and then the other hunks of the causes. GitHub shows only the first notes."""
    leads = summary.leads if summary else []
    leads = [lead for lead in leads if lead.finding.state is not State.IGNORED]
    partners = [(lead, edit) for lead in leads for edit in lead.further_places]
    return [(lead, lead.line) for lead in leads] + partners


def _message(lead: Lead, line: Edit) -> list[str]:
    """A deleted line is noted where it stood, so the note quotes it."""
    subject = "Deleting a line here" if line.after is None else "This line"
    grounds = lead.grounds() if line is lead.line else f"part of the cause at {lead.line.place}"
    lines = [f"{subject} {lead.effect} ({grounds})."]
    lines += [f"- {line.before.strip()}"] if line.before and line.after is None else []
    if smallest := lead.finding.smallest:
        lines += f"The smallest input that it breaks: {smallest.text[:_SENTENCE_CHARACTERS]}".split(
            "\n"
        )
    for sentence in lead.finding.examples:
        lines.append(
            f"{sentence.name}: " * bool(sentence.path) + sentence.in_one_line[:_SENTENCE_CHARACTERS]
        )
    return list(map(printable, lines))


def _severity(lead: Lead) -> int:
    """0 for a change that is no fault, 1 for a guess, and 2 for a proven fault."""
    return 1 + lead.line.proven if lead.change in (Change.REGRESSION, Change.OVERGENERATION) else 0


def _escaped(text: str, special: str = "") -> str:
    return "".join(f"%{ord(c):02X}" if c in f"%\r\n{special}" else c for c in text)


def for_github(summary: ComparisonBrief | None) -> bytes:
    """Workflow commands, which a job of GitHub Actions prints."""
    commands = []
    for lead, line in _noted(summary):
        named = {"file": line.path, "line": line.present_line, "title": lead.finding.label}
        where = (f"{key}={_escaped(printable(str(v)), ':,')}" for key, v in named.items() if v)
        level, message = (
            ("notice", "warning", "error")[_severity(lead)],
            "\n".join(_message(lead, line)),
        )
        commands.append(f"::{level} {','.join(where)}::{_escaped(message)}\n")
    return "".join(commands).encode()


def _fingerprint(lead: Lead, line: Edit) -> str:
    partner = f" {line.place}" * (line is not lead.line)
    return sha256(f"{lead.change} {lead.finding.key}{partner}".encode()).hexdigest()[:32]


def for_gitlab(summary: ComparisonBrief | None) -> bytes:
    """A Code Quality report."""
    issues = [
        {
            "description": " · ".join(_message(lead, line)),
            "check_name": f"parsemine-{lead.change}",
            "fingerprint": _fingerprint(lead, line),
            "severity": ("info", "minor", "critical")[_severity(lead)],
            "location": {"path": line.path, "lines": {"begin": line.present_line or 1}},
        }
        for lead, line in _noted(summary)
    ]
    return f"{json.dumps(issues, indent=2)}\n".encode()
