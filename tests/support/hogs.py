"""Allowed requests with which one team could take what all share."""

import socket

from tests.support.french import tree
from tests.support.service import jsonl

TEN_LINES = jsonl([f"a b{n}" for n in range(5)], [f"a c{n}" for n in range(5)])


class Stalled:
    """A request that has sent half of its body. If that is large, the server has begun to read it."""

    def __init__(self, team, method, path, body):
        self.socket = socket.create_connection(("127.0.0.1", team.service.url.rpartition(":")[2]))
        self.socket.settimeout(60)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 16 << 10)
        head = f"{method} /api/v1{path} HTTP/1.1\r\nHost: h\r\nContent-Length: {len(body)}\r\n"
        head += f"Authorization: Bearer {team.token}\r\n\r\n"
        self.socket.sendall(head.encode() + body[: len(body) // 2])
        self._rest = body[len(body) // 2 :]

    def finish(self):
        """Returns the answer's status."""
        self.socket.sendall(self._rest)
        return int(self.socket.recv(12).split()[1])

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()


def stalled_upload(team, body=TEN_LINES, query=""):
    return Stalled(team, "POST", f"{team.parser()}/runs?corpus=c&version=1{query}", body)


def coordination(words):
    """le cheval , le cheval , ... tombent"""
    pairs = (words - 3) // 3
    nouns = "".join(
        f" et/CCONJ/{3 * n + 5}/cc le/DET/{3 * n + 5}/det cheval/NOUN/2/conj" for n in range(pairs)
    )
    return tree(f"le/DET/2/det cheval/NOUN/{3 * pairs + 3}/nsubj{nouns} tombent/VERB/0/root")


def coordinated_verbs(words):
    """les cheval tombent et tombe et tombe ..."""
    verbs = "".join(f" et/CCONJ/{2 * n + 5}/cc tombe/VERB/3/conj" for n in range((words - 3) // 2))
    return tree(f"les/DET/2/det cheval/NOUN/3/nsubj tombent/VERB/0/root{verbs}")


def alternatives(tokens, lemmas):
    """One failed sentence, each of whose tokens has so many lemmas."""
    choices = [{f"l{n}-{k}": 1 for k in range(lemmas)} for n in range(tokens)]
    record = {"tokens": [f"w{n}" for n in range(tokens)], "lemmas": choices, "status": "failed"}
    return jsonl(records=[record])


def long_sentence(tokens):
    return jsonl([" ".join(f"w{n}" for n in range(tokens))], ["w1 w2"])
