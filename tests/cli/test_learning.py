"""What a new user meets first: the help, and signing in."""

import json
import re
import stat

import pytest

from parsemine.cli.commands.upload import _even_to_an_older_service
from parsemine.cli.main import cli
from parsemine.client import ApiError, Build
from tests.support.service import command, environment, jsonl


def test_the_help_has_every_command_once_and_options_in_sections():
    said = command("--help", env=environment()).stdout
    listing = said[said.index("Running your parser:") :]
    assert sorted(re.findall(r"^  (\S+)", listing, re.M)) == sorted(cli.commands)
    assert listing.index("  upload") < listing.index("Repairs:") < listing.index("  lexicon")
    assert listing.index("Running a service:") < listing.index("  serve")
    said = command("upload", "--help", env=environment()).stdout
    assert (
        said.index("  --corpus")
        < said.index("The gate:")
        < said.index("  --max-missing")
        < said.index("Reports:")
    )


def test_a_login_is_kept_for_the_user_alone_and_its_token_goes_nowhere_else(team, tmp_path):
    home, url = tmp_path / "home", team.service.url
    env, kept = environment(home=home), home / "login.json"
    command("login", url, env=env, stdin=b"pm_read_wrong\n", code=1)
    assert not kept.exists()
    command("login", url, env=env, stdin=f"{team.token}\n".encode())
    assert stat.S_IMODE(kept.stat().st_mode) == 0o600
    run = team.mine(jsonl(parsed=["a cat"]))
    assert [
        own["id"] for own in json.loads(command("runs", "list", "-o", "json", env=env).stdout)
    ] == [run["id"]]
    elsewhere = env | {"PARSEMINE_URL": url.replace("127.0.0.1", "localhost")}
    assert "set PARSEMINE_TOKEN" in command("runs", "list", env=elsewhere, code=1).stderr
    kept.write_text("{")
    assert "is damaged" in command("runs", "list", env=env, code=1).stderr
    command("logout", env=env)
    assert not kept.exists()


def test_what_was_only_detected_is_left_out_for_a_service_that_refuses_it():
    def older_service(built):
        if built.repository:
            raise ApiError(422, {"detail": "repository: Extra inputs are not permitted"})
        return built.model_fields_set

    built = Build(corpus="c", version="1", repository="https://example.org/g")
    assert _even_to_an_older_service(older_service, built, {"repository"}) == {"corpus", "version"}
    with pytest.raises(ApiError):
        _even_to_an_older_service(older_service, built, {"forge"})
