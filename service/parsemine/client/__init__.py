"""The typed Python client.

    client = Client()  # from PARSEMINE_URL and PARSEMINE_TOKEN
    run = client.wait(client.upload("results.jsonl", parser="erg", corpus="wsj", version="1"))
    for suspect in client.suspects(run.id, ranking="certain"):
        print(suspect.form, suspect.suspicion)

Lists are iterators that fetch page after page. Requests and answers are the API's own schemas.
Each feature's methods are in a module of this package.
"""

from parsemine.client.agreement import AgreementCalls
from parsemine.client.analyses import AnalysisCalls
from parsemine.client.annotations import AnnotationCalls
from parsemine.client.faults import FaultCalls
from parsemine.client.findings import FindingCalls
from parsemine.client.jobs import JobFailed
from parsemine.client.lexicons import LexiconCalls
from parsemine.client.releases import ReleaseCalls
from parsemine.client.repairs import RepairCalls
from parsemine.client.rows import rows
from parsemine.client.runs import RunCalls
from parsemine.client.suspects import SuspectCalls
from parsemine.client.teams import TeamCalls
from parsemine.client.transport import ApiError, ClientError, Unreachable
from parsemine.client.treebanks import TreebankCalls
from parsemine.client.trends import TrendCalls
from parsemine.formats.files import File
from parsemine.schemas.agreement import ProfileChange, TextExportQuery, TextOptions
from parsemine.schemas.analyses import AnalysisSettings
from parsemine.schemas.annotations import AnnotationChange, AnnotationQuery, ImportOptions
from parsemine.schemas.edits import ChangedLine, Edits
from parsemine.schemas.evaluations import EvaluationRequest
from parsemine.schemas.faults import FaultFilter
from parsemine.schemas.findings import FindingQuery
from parsemine.schemas.formats import ReadOptions
from parsemine.schemas.jobs import JobQuery
from parsemine.schemas.lexicons import LexiconOptions
from parsemine.schemas.limits import LimitChange
from parsemine.schemas.releases import Thresholds
from parsemine.schemas.repairs import ProposalQuery, RepairSettings
from parsemine.schemas.runs import Build, RunQuery
from parsemine.schemas.sentences import SentenceFilter, SentenceQuery
from parsemine.schemas.sharing import MailRequest, ShareQuery
from parsemine.schemas.suspects import ConcordanceQuery, RankingQuery, SuspectFilter, SuspectQuery
from parsemine.schemas.teams import ParserChange, TokenRequest
from parsemine.schemas.treebanks import ApplicationQuery, LikelyQuery, RuleQuery, TreebankOptions
from parsemine.schemas.trends import (
    CrossQuery,
    FaultTrendQuery,
    FindingTrendQuery,
    FormTrendQuery,
    MoverQuery,
    TrendQuery,
)

__all__ = [
    "AnalysisSettings",
    "AnnotationChange",
    "AnnotationQuery",
    "ApiError",
    "ApplicationQuery",
    "Build",
    "ChangedLine",
    "Client",
    "ClientError",
    "ConcordanceQuery",
    "CrossQuery",
    "Edits",
    "EvaluationRequest",
    "FaultFilter",
    "FaultTrendQuery",
    "File",
    "FindingQuery",
    "FindingTrendQuery",
    "FormTrendQuery",
    "ImportOptions",
    "JobFailed",
    "JobQuery",
    "LexiconOptions",
    "LikelyQuery",
    "LimitChange",
    "MailRequest",
    "MoverQuery",
    "ParserChange",
    "ProfileChange",
    "ProposalQuery",
    "RankingQuery",
    "ReadOptions",
    "RepairSettings",
    "RuleQuery",
    "RunQuery",
    "SentenceFilter",
    "SentenceQuery",
    "ShareQuery",
    "SuspectFilter",
    "SuspectQuery",
    "TextExportQuery",
    "TextOptions",
    "Thresholds",
    "TokenRequest",
    "TreebankOptions",
    "TrendQuery",
    "Unreachable",
    "rows",
]


class Client(
    TeamCalls,
    RunCalls,
    AnalysisCalls,
    SuspectCalls,
    ReleaseCalls,
    FindingCalls,
    FaultCalls,
    AnnotationCalls,
    TrendCalls,
    LexiconCalls,
    RepairCalls,
    TreebankCalls,
    AgreementCalls,
):
    """A client of a parsemine service, which acts with the rights of one token.

    A `parser` argument is the name of one of the team's parsers, or `TEAM/PARSER` for another team's.
    Wherever a method takes an id, it also takes the object that has the id. Wherever it takes a run, it
    also takes any name that `find_run` accepts.
    """
