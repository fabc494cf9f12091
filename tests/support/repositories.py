"""Real git repositories, and the checkouts and variables that CI systems make of them."""

import json
import os
import subprocess
from itertools import count


class Repository:
    """Each commit is a minute after the one before, unless its clock is wrong."""

    def __init__(self, path, branch="main"):
        self.path, self.default, self._clock = path, branch, count(1_780_000_000, 60)
        path.mkdir()
        self.git("init", "-qb", branch)

    def git(self, *arguments, at=None, skew=0):
        when = f"{next(self._clock) + skew} +0000"
        identity = ["-c", "user.name=t", "-c", "user.email=t@localhost"]
        done = subprocess.run(
            ["git", *identity, *map(str, arguments)],
            cwd=at or self.path,
            env=os.environ | {"GIT_AUTHOR_DATE": when, "GIT_COMMITTER_DATE": when},
            capture_output=True,
            text=True,
            check=True,
        )
        return done.stdout.strip()

    def commit(self, branch, *parents, skew=0):
        """On these parents, or else on the branch's tip. With no branch, nothing points to it."""
        parents = (
            parents
            or self.git("for-each-ref", "--format=%(objectname)", f"refs/heads/{branch}").split()
        )
        flags = [word for parent in parents for word in ("-p", parent)]
        made = self.git("commit-tree", self.git("write-tree"), *flags, "-m", "change", skew=skew)
        if branch:
            self.git("update-ref", f"refs/heads/{branch}", made)
        return made

    def checkout(self, commit, depth=100):
        """A new clone with only this commit's history, on a detached HEAD."""
        clone = self.path.with_name(f"clone-{next(self._clock)}")
        self.git("init", "-q", clone)
        self.git("update-ref", "refs/ci", commit)
        self.git("fetch", "-q", f"--depth={depth}", self.path.as_uri(), "refs/ci", at=clone)
        self.git("checkout", "-q", "--detach", commit, at=clone)
        return clone

    def push(self, system, branch, commit, depth=100, forced_from=None):
        """The folder and the variables of the job for a push. `forced_from` is where the branch stood."""
        if system == "gitlab":
            before = {"CI_COMMIT_BEFORE_SHA": forced_from} if forced_from else {}
            return self.checkout(commit, depth), self._gitlab(branch, commit) | before
        event = {"forced": True, "before": forced_from} if forced_from else {}
        return self._github(commit, depth, event, GITHUB_REF_NAME=branch)

    def request(self, system, branch, head, target=None, depth=100):
        """The same for a change request. GitHub builds its merge, and GitLab its head."""
        target = target or self.default
        if system == "gitlab":
            return self.checkout(head, depth), self._gitlab(branch, head) | {
                "CI_MERGE_REQUEST_IID": "7",
                "CI_MERGE_REQUEST_TARGET_BRANCH_NAME": target,
                "CI_MERGE_REQUEST_DIFF_BASE_SHA": self.git("merge-base", target, head),
            }
        tip = self.git("rev-parse", target)
        event = {"pull_request": {"head": {"sha": head}, "base": {"sha": tip}}}
        refs = {"GITHUB_REF_NAME": "7/merge", "GITHUB_HEAD_REF": branch, "GITHUB_BASE_REF": target}
        return self._github(self.commit(None, tip, head), depth, event, **refs)

    def _gitlab(self, branch, commit):
        return {
            "GITLAB_CI": "true",
            "CI_DEFAULT_BRANCH": self.default,
            "CI_COMMIT_REF_NAME": branch,
            "CI_COMMIT_SHA": commit,
            "CI_COMMIT_SHORT_SHA": commit[:8],
        }

    def _github(self, commit, depth, event, **refs):
        clone = self.checkout(commit, depth)
        path = clone / "event.json"
        path.write_text(json.dumps(event | {"repository": {"default_branch": self.default}}))
        return clone, {
            "GITHUB_ACTIONS": "true",
            "GITHUB_SHA": commit,
            "GITHUB_EVENT_PATH": str(path),
            **refs,
        }
