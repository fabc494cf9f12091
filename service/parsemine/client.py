"""The typed Python client.

    with Client("http://127.0.0.1:8470", token) as client:
        run = client.upload("results.jsonl", parser="erg", build=Build(corpus="wsj", version="1"))
        client.wait(run)
        for suspect in client.suspects(run.id):
            print(suspect.form, suspect.suspicion)

Lists are iterators that fetch page after page. Requests and answers are the API's own schemas.
Each feature's methods are in its package, in `calls.py`.
"""

from parsemine.agreement.calls import AgreementCalls
from parsemine.analyses.calls import AnalysisCalls
from parsemine.annotations.calls import AnnotationCalls
from parsemine.jobs.calls import JobFailed
from parsemine.lexicons.calls import LexiconCalls
from parsemine.releases.calls import ReleaseCalls
from parsemine.repairs.calls import RepairCalls
from parsemine.runs.calls import RunCalls
from parsemine.runs.schemas import Build
from parsemine.suspects.calls import SuspectCalls
from parsemine.teams.calls import TeamCalls
from parsemine.transport import ApiError, ClientError, File, Unreachable
from parsemine.treebanks.calls import TreebankCalls
from parsemine.trends.calls import TrendCalls

__all__ = ["ApiError", "Build", "Client", "ClientError", "File", "JobFailed", "Unreachable"]


class Client(
    TeamCalls,
    RunCalls,
    AnalysisCalls,
    SuspectCalls,
    ReleaseCalls,
    AnnotationCalls,
    TrendCalls,
    LexiconCalls,
    RepairCalls,
    TreebankCalls,
    AgreementCalls,
):
    """A token's view of a service. A `parser` is one of the team's, or `TEAM/PARSER`."""
