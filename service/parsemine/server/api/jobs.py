from uuid import UUID

from parsemine.builds import runs
from parsemine.choices import Role
from parsemine.jobs import queue
from parsemine.schemas import Name, Page
from parsemine.schemas.jobs import Job, JobQuery
from parsemine.server.api.routing import Routes
from parsemine.server.context import access, session

api = Routes("jobs")


@api.get("/teams/<team>/jobs")
def list_jobs(team: Name, query: JobQuery) -> Page[Job]:
    """List a team's jobs, newest first"""
    return queue.listed(session(), access().team(team), query)


@api.get("/jobs/<uuid:job_id>")
def get_job(job_id: UUID) -> Job:
    """Get a job and its progress"""
    return Job.model_validate(access().job(job_id))


@api.post("/jobs/<uuid:job_id>/cancel", Role.WRITE)
def cancel_job(job_id: UUID) -> Job:
    """Cancel a queued or running job"""
    return queue.cancel(session(), access().job(job_id))


@api.post("/jobs/<uuid:job_id>/retry", Role.WRITE, status=202)
def retry_job(job_id: UUID) -> Job:
    """Queue a failed or cancelled job again"""
    return runs.retry(session(), access().job(job_id))
