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
    """A run's analyses, newest first"""
    return analyses.listed(session(), access().run(run_id), query)


@api.get("/analyses/<uuid:analysis_id>")
def get_analysis(analysis_id: UUID) -> Analysis:
    """An analysis: its progress and, once done, the paper's Tables 1 and 2"""
    return analyses.describe(access().analysis(analysis_id))


@api.delete("/analyses/<uuid:analysis_id>", Role.WRITE)
def delete_analysis(analysis_id: UUID) -> None:
    """Delete an analysis other than the default one"""
    analyses.remove(session(), access().analysis(analysis_id))


@api.post("/runs/<uuid:run_id>/evaluations", Role.WRITE, status=202)
def create_evaluation(run_id: UUID, body: EvaluationRequest) -> Evaluation:
    """Measure rankings of a run side by side"""
    return evaluations.create(session(), access().run(run_id), body)


@api.get("/runs/<uuid:run_id>/evaluations")
def list_evaluations(run_id: UUID, query: PageQuery) -> Page[Evaluation]:
    """A run's evaluations, newest first"""
    return evaluations.listed(session(), access().run(run_id), query)


@api.get("/evaluations/<uuid:evaluation_id>")
def get_evaluation(evaluation_id: UUID) -> Evaluation:
    """An evaluation: once done, the paper's Table 4 and the precision, recall and F0.5 curves"""
    return evaluations.describe(access().evaluation(evaluation_id))


@api.delete("/evaluations/<uuid:evaluation_id>", Role.WRITE)
def delete_evaluation(evaluation_id: UUID) -> None:
    """Delete an evaluation"""
    evaluations.remove(session(), access().evaluation(evaluation_id))
