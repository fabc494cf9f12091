"""The typed Python client.

    with Client("http://127.0.0.1:8470", token) as client:
        run = client.upload("results.jsonl", parser="erg", build=Build(corpus="wsj", version="1"))
        client.wait(run)
        for suspect in client.suspects(run.id):
            print(suspect.form, suspect.suspicion)

Lists are iterators that fetch page after page. Requests and answers are the API's own schemas.
Each feature's methods are in a module of this package.
"""

from parsemine.client.agreement import AgreementCalls
from parsemine.client.analyses import AnalysisCalls
from parsemine.client.annotations import AnnotationCalls
from parsemine.client.findings import FindingCalls
from parsemine.client.jobs import JobFailed
from parsemine.client.lexicons import LexiconCalls
from parsemine.client.releases import ReleaseCalls
from parsemine.client.repairs import RepairCalls
from parsemine.client.runs import RunCalls
from parsemine.client.suspects import SuspectCalls
from parsemine.client.teams import TeamCalls
from parsemine.client.transport import ApiError, ClientError, Unreachable
from parsemine.client.treebanks import TreebankCalls
from parsemine.client.trends import TrendCalls
from parsemine.formats.files import File
from parsemine.schemas.runs import Build

__all__ = ["ApiError", "Build", "Client", "ClientError", "File", "JobFailed", "Unreachable"]


class Client(
    TeamCalls,
    RunCalls,
    AnalysisCalls,
    SuspectCalls,
    ReleaseCalls,
    FindingCalls,
    AnnotationCalls,
    TrendCalls,
    LexiconCalls,
    RepairCalls,
    TreebankCalls,
    AgreementCalls,
):
    """A token's view of a service. A `parser` is one of the team's, or `TEAM/PARSER`."""
