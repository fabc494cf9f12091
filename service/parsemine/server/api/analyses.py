from uuid import UUID

from parsemine.choices import Role
from parsemine.mining import analyses, evaluations
from parsemine.schemas import Page, PageQuery
from parsemine.schemas.analyses import Analysis, AnalysisSettings
from parsemine.schemas.evaluations import Evaluation, EvaluationRequest
from parsemine.server.api.routing import Routes
from parsemine.server.context import access, session

api = Routes("analyses")


@api.post("/runs/<uuid:run_id>/analyses", Role.WRITE, status=202)
def create_analysis(run_id: UUID, body: AnalysisSettings) -> Analysis:
    """Mine a run again with other settings"""
    return analyses.create(session(), access().run(run_id), body)


@api.get("/runs/<uuid:run_id>/analyses")
def list_analyses(run_id: UUID, query: PageQuery) -> Page[Analysis]:
    """List a run's analyses, newest first"""
    return analyses.listed(session(), access().run(run_id), query)


@api.get("/analyses/<uuid:analysis_id>")
def get_analysis(analysis_id: UUID) -> Analysis:
    """Get an analysis and its progress

    Once it is done, its summary has the figures of Tables 1 and 2 in Sagot and de la Clergerie (2006).
    """
    return analyses.describe(access().analysis(analysis_id))


@api.delete("/analyses/<uuid:analysis_id>", Role.WRITE)
def delete_analysis(analysis_id: UUID) -> None:
    """Delete an analysis other than the run's default one"""
    analyses.remove(session(), access().analysis(analysis_id))


@api.post("/runs/<uuid:run_id>/evaluations", Role.WRITE, status=202)
def create_evaluation(run_id: UUID, body: EvaluationRequest) -> Evaluation:
    """Start an evaluation, which measures how well a run's rankings predict its failures"""
    return evaluations.create(session(), access().run(run_id), body)


@api.get("/runs/<uuid:run_id>/evaluations")
def list_evaluations(run_id: UUID, query: PageQuery) -> Page[Evaluation]:
    """List a run's evaluations, newest first"""
    return evaluations.listed(session(), access().run(run_id), query)


@api.get("/evaluations/<uuid:evaluation_id>")
def get_evaluation(evaluation_id: UUID) -> Evaluation:
    """Get an evaluation and its progress

    Once it is done, it has each ranking's curves of precision, recall and F0.5. It also has each
    ranking's best ten suspects, as in Table 4 of Sagot and de la Clergerie (2006).
    """
    return evaluations.describe(access().evaluation(evaluation_id))


@api.delete("/evaluations/<uuid:evaluation_id>", Role.WRITE)
def delete_evaluation(evaluation_id: UUID) -> None:
    """Delete an evaluation"""
    evaluations.remove(session(), access().evaluation(evaluation_id))
