from parsemine.errors import Forbidden
from parsemine.schemas.health import Diagnosis
from parsemine.server.api.routing import Routes
from parsemine.server.context import access
from parsemine.server.health import diagnosis

api = Routes("operations")


@api.get("/diagnosis")
def get_diagnosis() -> Diagnosis:
    """Check the database, its privileges, the broker, the workers, the disks, TLS and mail

    This takes an operator's token.
    """
    if not access().token.operator:
        raise Forbidden("this takes an operator's token")
    return diagnosis.made()
