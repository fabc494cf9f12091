"""The address of a clone's web pages, from that of its remote."""

import re
import subprocess

from parsemine import forges
from parsemine.project import git

_BITBUCKET_SERVERS_PORT = "7999"


def of_origin() -> str:
    """A short form, such as `gh:lab/grammar`, is spelled out by git's `insteadOf`."""
    named = git.ask("config", "--get", "remote.origin.url")
    return named and (web_address(named) or web_address(git.ask("remote", "get-url", "origin")))


def web_address(remote: str) -> str:
    """With no user or password. It is empty for a folder, and for an SSH alias that is not defined."""
    if web := re.fullmatch(r"(https?://)(?:[^/]*@)?([^\s/?#@]+/[^\s?#]+)", remote):
        return forges.pages_of(web[1] + web[2])
    ssh = re.fullmatch(
        r"(?:(?:git\+)?ssh|git)://(?:[^/]*@)?(\w[\w.-]*)(?::(\d+))?/([^\s?#]+)", remote
    )
    ssh = ssh or re.fullmatch(r"(?:[^/@]+@)?(\w[\w.-]+)():/?(?!/)([^\s?#]+)", remote)
    if not ssh or not (host := _host_behind(ssh[1])):
        return ""
    is_bitbucket_server = ssh[2] == _BITBUCKET_SERVERS_PORT or (
        "bitbucket" in host and not host.endswith("bitbucket.org")
    )
    return forges.pages_of(f"https://{host}/{'scm/' * is_bitbucket_server}{ssh[3]}")


def _host_behind(name: str) -> str:
    """`ssh -G` reads the user's settings, and connects to nothing. Only a domain's name serves."""
    try:
        settings = subprocess.run(["ssh", "-G", name], capture_output=True, timeout=5).stdout
    except (OSError, subprocess.TimeoutExpired):
        settings = b""
    hosts = [*re.findall(r"(?m)^hostname (\S+)", settings.decode(errors="replace")), name]
    return next((host for host in hosts if re.fullmatch(r"[\w.-]+\.[A-Za-z]+", host)), "")
