"""A suspect, or the best few, as an HTML file that needs nothing else, or as an e-mail."""

from email.message import EmailMessage
from email.policy import SMTP
from email.utils import formatdate, make_msgid

from sqlalchemy.orm import Session

from parsemine.builds import runs
from parsemine.corpus.tables import RunRow
from parsemine.mining import suspects
from parsemine.schemas.sharing import Selection
from parsemine.schemas.suspects import ConcordanceQuery, FormQuery, RankingQuery
from parsemine.server.web import dossiers
from parsemine.server.web.rendering import FOLDER, shown, templates
from parsemine.settings import settings


def _title(run: RunRow, selection: Selection) -> str:
    what = f"“{shown(selection.form, 60)}”" if selection.form else "Suspects"
    return f"{what} in {shown(run.parser.name, 60)} {shown(run.version, 60)}"


def _gather(session: Session, run: RunRow, selection: Selection) -> list[dossiers.Dossier]:
    best = suspects.streamed(session, run, selection, selection.top)
    forms = [selection.form] if selection.form else [suspect.form for suspect in best]
    ranking = dict(selection.narrowed(RankingQuery))
    lines = {"analysis": selection.analysis, "limit": 50 if selection.form else 5}
    return [
        dossiers.of_form(
            session, run, FormQuery(form=form, **ranking), ConcordanceQuery(form=form, **lines)
        )
        for form in forms
    ]


def _html(
    session: Session, run: RunRow, selection: Selection, found: list[dossiers.Dossier]
) -> str:
    return templates.get_template("shared.html").render(
        title=_title(run, selection),
        note=selection.note,
        run=runs.describe(session, run),
        dossiers=found,
        style=(FOLDER / "static" / "content.css").read_text(encoding="utf-8"),
    )


def html(session: Session, run: RunRow, selection: Selection) -> str:
    return _html(session, run, selection, _gather(session, run, selection))


def message(
    session: Session, run: RunRow, selection: Selection, to: list[str], by: str
) -> EmailMessage:
    found = _gather(session, run, selection)
    mail = EmailMessage(SMTP)
    # "=?" would open an encoded word, which a mail reader turns into other text.
    mail["Subject"] = _title(run, selection).replace("=?", "= ?")
    mail["From"] = settings().mail_from
    if to:
        mail["To"] = ", ".join(to)
    mail["Date"] = formatdate(usegmt=True)
    mail["Message-ID"] = make_msgid(domain="parsemine.invalid")
    lines = [selection.note, ""] if selection.note else []
    for dossier in found:
        note = (
            f" ({dossier.annotation.state}: {shown(dossier.annotation.text)})"
            if dossier.annotation
            else ""
        )
        lines.append(
            f"{shown(dossier.suspect.form)}: suspicion {dossier.suspect.suspicion:.1%}{note}"
        )
    lines += ["", f"The attached page has the sentences. Sent from parsemine by {shown(by)}."]
    mail.set_content("\n".join(lines), cte="quoted-printable")
    page = _html(session, run, selection, found)
    mail.add_attachment(page, subtype="html", filename="suspects.html", cte="base64")
    return mail
