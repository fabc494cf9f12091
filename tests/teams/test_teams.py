import re
from datetime import UTC, datetime, timedelta

import httpx
import pytest

from parsemine.server.app import create_app
from tests.support.objects import one_of_everything
from tests.support.service import Team, eventually, jsonl

PUBLIC = {
    "/healthz",
    "/metrics",
    "/readyz",
    "/api/v1/openapi.json",
    "/api/v1/docs",
    "/api/v1/docs/<path:name>",
}
PUBLIC |= {"/badges/<key>.svg"}  # it has a key of its own
PUBLIC |= {"/sign-in", "/sign-out", "/static/<path:filename>"}
OWN = {
    "/api/v1/me",
    "/api/v1/me/sign-in",
    "/api/v1/diagnosis",
    "/api/v1/teams",
    "/api/v1/checks",
    "/",
    "/upload",
    "/tokens",
    "/treebanks",
    "/texts",
}  # these name no team's object
ROLES = ["read", "upload", "write", "admin"]
ROUTES = [
    (method, rule.rule, rule.endpoint.partition(".")[2])
    for rule in create_app().url_map.iter_rules()
    for method in rule.methods - {"HEAD", "OPTIONS"}
    if rule.rule not in PUBLIC
]


@pytest.fixture(scope="module")
def objects(service):
    owner = service.team()
    return owner, *one_of_everything(owner)


def send(who, method, rule, name, objects):
    _, values, requests = objects
    path = re.sub(r"<(?:\w+:)?(\w+)>", lambda found: str(values[found[1]]), rule)
    return who.http.request(method, who.service.url + path, **requests.get(name, {}))


def test_every_route_hides_from_outsiders_and_needs_a_token(objects, outsider):
    anonymous = outsider.member("read")
    del anonymous.http.headers["Authorization"]
    for method, rule, name in ROUTES:
        refusal = send(anonymous, method, rule, name, objects)
        assert refusal.status_code == 401, rule
        assert refusal.headers["Content-Type"] == "application/problem+json"
        if rule not in OWN:
            assert send(outsider, method, rule, name, objects).status_code == 404, (method, rule)
            # The owner finds what the outsider did not, so that 404 was no slip of the test's.
            if method == "GET":
                assert send(objects[0], method, rule, name, objects).status_code == 200, rule


def test_every_route_holds_to_the_role_that_it_documents(objects):
    owner = objects[0]
    members = {role: owner.member(role) for role in ROLES}
    paths = owner.get("/openapi.json")["paths"]
    documented = {op["operationId"]: op for path in paths.values() for op in path.values()}
    for method, rule, name in (route for route in ROUTES if route[1].startswith("/api/")):
        role = re.search(r"Role: `(\w+)`", documented[name]["description"])[1]
        for lower in ROLES[: ROLES.index(role)]:
            assert send(members[lower], method, rule, name, objects).status_code == 403, rule


def test_health_and_docs_are_open_and_the_docs_need_no_network(service):
    for path in ("/healthz", "/readyz", "/api/v1/openapi.json"):
        assert httpx.get(service.url + path).status_code == 200
    page = httpx.get(f"{service.url}/api/v1/docs").text
    assets = re.findall(r'(?:src|href)="(?!data:)([^"]+)"', page)
    assert [httpx.get(f"{service.url}/api/v1/{asset}").status_code for asset in assets] == [200] * 3


def test_an_upload_token_uploads_and_reads(team):
    assert team.member("upload").mine(jsonl(failed=["a"]))["team"] == team.name


def test_a_token_is_stored_as_a_digest_and_can_be_revoked(team):
    reader = team.member("read", name="dashboard")
    assert reader.token.startswith("pm_read_")
    assert reader.token not in str(team.service.sql("SELECT tokens::text FROM tokens"))
    assert reader.token not in str(team.all(f"/teams/{team.name}/tokens"))
    team.delete(f"/teams/{team.name}/tokens/{reader.get('/me')['token']['id']}")
    reader.get("/me", 401)


def test_a_token_expires(team):
    member = team.member("read", expires_at=(datetime.now(UTC) + timedelta(seconds=2)).isoformat())
    assert eventually(lambda: member.request("GET", "/me").status_code == 401)
    team.post(f"/teams/{team.name}/tokens", 422, json={"role": "read", "expires_at": "2001-01-01"})


def test_only_an_operator_makes_teams_and_operators(team):
    team.post("/teams", 403, json={"name": "mine"})
    team.post(f"/teams/{team.name}/tokens", 403, json={"role": "admin", "operator": True})
    assert [each["name"] for each in team.all("/teams")] == [team.name]
    team.service.operator().post("/teams", 409, json={"name": team.name})
    team.service.operator().post("/teams", 422, json={"name": "a/b"})


def test_the_first_operator_is_made_at_the_servers_command_line(service):
    service.cli("team", "create", "founders")
    made = service.cli("token", "create", "--team", "founders", "--role", "admin", "--operator")
    Team(service, "founders", made.stdout.strip()).post("/teams", 201, json={"name": "second"})
