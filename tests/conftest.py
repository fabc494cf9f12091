import gzip

import pytest
from hypothesis import HealthCheck, settings

from tests.support.service import ROOT, Service, Team
from tests.support.stories import Story

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Unlike the benchmarks, no test needs the moment at which a job ends.
Team.pause = 0.15


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("service") / "home") as running:
        yield running


def _team_for_one_test(service):
    yield (team := service.team())
    # A job that is left running would hold a place at the worker in later tests.
    own = "SELECT id FROM jobs WHERE finished_at IS NULL AND kind <> 'cleanup'"
    own += " AND team_id = (SELECT id FROM teams WHERE name = %s)"
    for (job,) in service.sql(own, team.name):
        team.request("POST", f"/jobs/{job}/cancel")


@pytest.fixture
def team(service):
    yield from _team_for_one_test(service)


@pytest.fixture
def outsider(service):
    yield from _team_for_one_test(service)


@pytest.fixture(scope="session")
def story(service, tmp_path_factory):
    """Four builds, with their commits. For reading only."""
    return Story(service.team(), tmp_path_factory.mktemp("story"))


@pytest.fixture(scope="session")
def example():
    """The project's example: the text of build 1 and of build 2."""
    paths = (ROOT / "examples" / f"build-{build}.jsonl.gz" for build in (1, 2))
    return [gzip.decompress(path.read_bytes()) for path in paths]


@pytest.fixture(scope="session")
def mined(service, example):
    """A team, and its run of the example's second build after 50 iterations. For reading only."""
    owner = service.team()
    return owner, owner.mine(example[1], iterations=50)
