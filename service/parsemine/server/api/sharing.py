from uuid import UUID

from flask import Response

from parsemine.choices import Role
from parsemine.schemas.sharing import Mailed, MailRequest, ShareQuery
from parsemine.server.api.downloads import download, media
from parsemine.server.api.routing import Routes
from parsemine.server.context import access, session
from parsemine.server.sharing import documents, mail

api = Routes("sharing")


@api.get("/runs/<uuid:run_id>/share", media=media("html", "eml"), audited=True)
def share_suspects(run_id: UUID, query: ShareQuery) -> Response:
    """Download one suspect or the best few, with their annotations, as HTML or as a draft e-mail"""
    run = access().run(run_id)
    if query.format == "html":
        return download("suspects", "html", [documents.html(session(), run, query).encode()])
    message = documents.message(session(), run, query, query.to, access().token.name)
    message["X-Unsent"] = "1"  # mail programs then open it as a draft
    return download("suspects", "eml", [message.as_bytes()])


@api.post("/runs/<uuid:run_id>/mail", Role.WRITE)
def mail_suspects(run_id: UUID, body: MailRequest) -> Mailed:
    """Mail one suspect or the best few through the service's mail server"""
    return mail.send(session(), access().run(run_id), body, access().token)
