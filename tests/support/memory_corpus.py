"""Runs the findings' method on records in memory, with no server."""

import re
from collections import defaultdict
from contextlib import nullcontext
from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from parsemine.arrays import Ragged
from parsemine.choices import Change
from parsemine_worker.explaining.findings.explanation import explain
from parsemine_worker.explaining.findings.inputs.cases import CaseRole, Cases, paired
from parsemine_worker.explaining.findings.inputs.mends import Mends

_QUOTED = re.compile(r"""(?<!\S)\(?["'](.+?)["']""")


class MemoryScratch:
    def __init__(self):
        self._values = defaultdict(list)

    def put(self, key, value):
        self._values[key].append(value)

    def all(self, key):
        return iter(self._values[key])


class MemoryCorpus:
    def __init__(self):
        self._ids, self._sentences, self._parses, self._parse_ids = {"": 0}, [{}], [{}], {}

    def _words(self, texts):
        return [self._ids.setdefault(text or "", len(self._ids)) for text in texts]

    def add_sentence(self, record):
        names = "tokens", "tags", "lemmas", "forms"
        columns = {name: self._words(record.get(name, ())) for name in names}
        self._sentences.append(columns | {"starts": record.get("word_starts", [])})
        return len(self._sentences) - 1

    def add_parse(self, record):
        """Equal parses get one id, as in the store."""
        rules = record.get("rules", ())
        if not rules and "types" not in record:
            return 0
        parse = {
            "length": [len(record["tokens"])],
            "rules": self._words(rule["name"] for rule in rules),
            "starts": [rule.get("start", 0) for rule in rules],
            "ends": [rule.get("end", 0) for rule in rules],
            "types": self._words(record.get("types", ())),
        }
        if repr(parse) not in self._parse_ids:
            self._parse_ids[repr(parse)] = len(self._parses)
            self._parses.append(parse)
        return self._parse_ids[repr(parse)]

    def sentences(self, ids, *columns):
        return _columns(self._sentences, ids, columns)

    def parses(self, ids):
        return _columns(self._parses, ids, ["length", "rules", "starts", "ends", "types"])

    def spell(self, ids, like=None):
        texts = list(self._ids)
        words = [(word, texts[word], texts[word].casefold()) for word in set(ids.tolist())]
        return [word for word in words if not like or _is_like(like, *word[1:])]

    def text(self, word):
        return list(self._ids)[word]

    def highest_word(self):
        return len(self._ids) - 1

    map = staticmethod(map)

    def scratch(self):
        return nullcontext(MemoryScratch())


def _is_like(like, text, folded):
    return text in like.words or folded in like.any_case or folded.endswith(tuple(like.endings))


def _columns(table, ids, names):
    def column(name):
        rows = [table[number].get(name, ()) for number in ids.tolist()]
        values = np.array([value for row in rows for value in row], np.int32)
        return Ragged(np.array([len(row) for row in rows], np.int32), values)

    return {name: column(name) for name in names}


def load(records, before=None):
    """The corpus and the cases of a run, or of its comparison with `before`, record by record."""
    corpus, positions = MemoryCorpus(), np.arange(len(records), dtype=np.int32) + 1
    sentences = np.array([corpus.add_sentence(record) for record in records], np.int32)
    builds = [records, before] if before else [records]
    parsed = [np.array([record["status"] == "parsed" for record in build]) for build in builds]
    parses = [
        np.array([corpus.add_parse(record) for record in build], np.int32) for build in builds
    ]
    if before:
        ids, roles, parse_ids = paired(positions, parsed, parses)
    else:
        roles = np.where(parsed[0], CaseRole.CONTROL, CaseRole.REGRESSION).astype(np.int8)
        ids, parse_ids = 2 * positions, parses[0]
    rows, texts = ids // 2 - 1, {"": 0}
    messages, quoted, errors = np.zeros((3, len(ids)), np.int32)
    for case, (row, role) in enumerate(zip(rows, roles, strict=True)):
        if role in (CaseRole.REGRESSION, CaseRole.IMPROVEMENT):
            masked, quoted[case] = _masked(builds[role][row], records[row]["tokens"])
            messages[case] = texts.setdefault(masked, len(texts))
            errors[case] = builds[role][row].get("error_at", -1) + 1
    lengths = np.array([len(records[row]["tokens"]) for row in rows], np.int16)
    columns = ids, roles, sentences[rows], parse_ids, lengths, messages, quoted, errors
    in_baseline = np.array([corpus.add_sentence(record) for record in before or ()], np.int32)
    cases = Cases(*columns, list(texts), bool(before), in_baseline[rows] if before else None)
    return corpus, cases if before else _with_mends_and_sources(cases, records)


def _with_mends_and_sources(cases, records):
    """A record may list its `mends`, and give its `source` as a number."""
    mends = [
        (row, token) for row, record in enumerate(records) for token in record.get("mends", ())
    ]
    sources = np.array(
        [record.get("source") if record.get("source") in (1, 2) else 0 for record in records]
    )
    mends = Mends.of(*np.array(mends, np.int32).reshape(-1, 2).T, cases.lengths)
    return replace(cases, mends=mends, sources=sources if sources.any() else None)


def _masked(record, tokens):
    message = record.get("message") or ""
    quotation = _QUOTED.search(message)
    place = tokens.index(quotation[1]) + 1 if quotation and quotation[1] in tokens else 0
    return re.sub(r"\b\d+", "#", _QUOTED.sub("“…”", message)), place


def explained(records, before=None, change=Change.REGRESSION, annotated=(), earlier=None):
    """The findings as the API would export them, and the ids of the failures that have none."""
    corpus, cases = load(records, before)
    explanations = explain(
        corpus, cases, annotated_keys=annotated, earlier_keys=earlier or {}, earlier_findings={}
    )
    explanation = explanations[cases.changes.index(change)]
    failures = [records[position - 1] for position in cases.positions(explanation.failures.rows)]

    def exported(key, finding):
        hits = finding.hits
        places = zip(hits.rows, hits.starts, hits.stops, strict=True)
        return SimpleNamespace(
            **dict(finding.content),
            key=key,
            ids=[failures[row]["id"] for row in hits.rows],
            examples=finding.examples and [failures[row]["id"] for row in finding.examples.rows],
            marked=[" ".join(failures[row]["tokens"][start:stop]) for row, start, stop in places],
            contrast=[(records[position - 1], *place) for position, *place in finding.contrast],
        )

    return SimpleNamespace(
        findings=[exported(*item) for item in explanation.findings.items()],
        keys=list(explanation.findings),
        unexplained=[failures[row]["id"] for row in explanation.unexplained],
        evidence=explanation.evidence,
    )
