"""A team's latest builds and open faults, as gauges in Prometheus's text format."""

import json
from collections.abc import Iterator
from dataclasses import dataclass

from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from sqlalchemy import select
from sqlalchemy.orm import Session

from parsemine.db.statements import Row, query
from parsemine.errors import printable
from parsemine.releases.faults import faults
from parsemine.schemas.faults import Fault
from parsemine.schemas.formats import Accuracy, Counts
from parsemine.teams.tables import ParserRow, TeamRow

# So a team has at most 8 × 100 + 1,000 + 2 series, however much it uploads.
_MOST_CORPORA = 100
_MOST_FAULTS = 1000
_CORPUS = ["team", "parser", "corpus"]
_GAUGES = {
    "coverage_ratio": ("Parsed sentences, of the parsed and the failed", _CORPUS),
    "failed_sentences": ("Sentences that fail", _CORPUS),
    "overgenerated_sentences": ("Ungrammatical sentences that parse", _CORPUS),
    "accuracy_ratio": ("UAS and LAS against gold trees", [*_CORPUS, "score"]),
    "gate_stopped": ("1 if the gate stopped the build, and 0 if it passed", _CORPUS),
    "build_timestamp_seconds": ("When the build was made", _CORPUS),
    "open_faults": ("Faults that are open", _CORPUS),
    "fault_size": (
        "The sentences or words that an open fault still has",
        [*_CORPUS, "fault", "label", "change", "unit", "marked"],
    ),
    "left_out": ("Corpora and faults that have no series, past the limits", ["team", "what"]),
}
Sample = tuple[str, list[str], float]


@dataclass(eq=False)
class _Samples(Collector):
    samples: list[Sample]

    def collect(self) -> Iterator[GaugeMetricFamily]:
        families = {
            name: GaugeMetricFamily(f"parsemine_{name}", meaning, labels=labels)
            for name, (meaning, labels) in _GAUGES.items()
        }
        for name, labels, value in self.samples:
            families[name].add_metric(list(map(printable, labels)), value)
        return iter(families.values())


def of_team(session: Session, team: TeamRow) -> bytes:
    parsers = {row.id: row for row in session.scalars(select(ParserRow).filter_by(team_id=team.id))}
    bases = json.dumps({number: parser.base_branches for number, parser in parsers.items()})
    builds = query(session, "releases/trends/latest", {"team": team.id, "bases": bases})
    shown = builds[:_MOST_CORPORA]
    by_parser = {
        number: faults.all_open(session, parsers[number])
        for number in {row["parser_id"] for row in shown}
    }

    samples: list[Sample] = []
    open_faults: list[Fault] = []
    for build in shown:
        corpus_faults = [
            fault for fault in by_parser[build["parser_id"]] if fault.corpus == build["corpus"]
        ]
        samples += _of_build(
            [team.name, parsers[build["parser_id"]].name, build["corpus"]],
            build,
            len(corpus_faults),
        )
        open_faults += corpus_faults
    open_faults.sort(key=lambda fault: (-fault.failing, fault.id))
    for fault in open_faults[:_MOST_FAULTS]:
        marked = fault.annotation.state if fault.annotation else "open"
        about = str(fault.id), fault.label, fault.change, fault.unit, marked
        samples.append(
            ("fault_size", [team.name, fault.parser, fault.corpus, *about], fault.failing)
        )
    samples.append(("left_out", [team.name, "corpora"], len(builds) - len(shown)))
    samples.append(("left_out", [team.name, "faults"], len(open_faults[_MOST_FAULTS:])))
    registry = CollectorRegistry()
    registry.register(_Samples(samples))
    return generate_latest(registry)


def _of_build(labels: list[str], build: Row, open_faults: int) -> Iterator[Sample]:
    counts = Counts(**build["counts"])
    values = {
        "coverage_ratio": counts.coverage,
        "failed_sentences": counts.failed,
        "overgenerated_sentences": counts.overgenerated if counts.ungrammatical else None,
        "gate_stopped": {"failed": 1, "passed": 0}.get(build["gate"]),
        "build_timestamp_seconds": build["built_at"].timestamp(),
        "open_faults": open_faults,
    }
    yield from ((name, labels, value) for name, value in values.items() if value is not None)
    if "accuracy" in build["counts"]:
        accuracy = Accuracy(**build["counts"]["accuracy"])
        yield "accuracy_ratio", [*labels, "uas"], accuracy.uas
        yield "accuracy_ratio", [*labels, "las"], accuracy.las
