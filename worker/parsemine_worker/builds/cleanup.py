"""The job that applies a team's retention, and frees the sentences, parses and words that nothing uses."""

from parsemine.builds import retention
from parsemine.corpus.store import SENTENCE_BYTES, WORD_BYTES
from parsemine.db.connections import transaction
from parsemine.db.locks import Lock, lock
from parsemine.db.statements import query
from parsemine.jobs import limits
from parsemine.jobs.tables import JobRow
from parsemine_worker.jobs.attempt import Attempt


def run(attempt: Attempt) -> None:
    with transaction() as session:
        team_id = session.get_one(JobRow, attempt.job_id).team_id
    more = True
    while more:
        attempt.report("pruning")
        with transaction() as session:
            more = retention.prune_next(session, team_id)
    attempt.report("freeing")
    values = {"team": team_id, "sentence_bytes": SENTENCE_BYTES, "word_bytes": WORD_BYTES}
    with attempt.publishing() as session:
        # An upload shares this lock from when it looks a sentence up until its run refers to it.
        lock(session, Lock.SENTENCES_IN_USE, team_id)
        unused = (
            query(session, "builds/free_unused", values, kind=kind)
            for kind in ("sentence", "parse")
        )
        if freed := sum(rows[0]["bytes"] for rows in unused):
            freed += query(session, "builds/free_words", values)[0]["bytes"]
            query(session, "releases/faults/forget_freed", values)
            limits.count_sentence_bytes(session, team_id, -freed)
