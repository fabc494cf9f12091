"""What the product is measured against: the time U, and the limit of the plain iteration."""

import gzip
import statistics
import time
from array import array
from collections import defaultdict
from itertools import count

import msgspec
import numpy as np
from scipy.sparse import csr_matrix

# One row an occurrence; two joins, two GROUP BYs and an UPDATE.
_ITERATION = """
WITH totals AS (
    SELECT sentence, sum(rate) AS total FROM occurrences JOIN rates USING (form) GROUP BY sentence
), blame AS (
    SELECT form, sum(1 / total) AS weight FROM occurrences JOIN totals USING (sentence) GROUP BY form
)
UPDATE rates SET rate = greatest(rate * weight / count, 1e-30) FROM blame WHERE blame.form = rates.form
"""


class Corpus:
    def __init__(self, path):
        ids = defaultdict(count().__next__)
        forms, lengths, failed = array("i"), array("i"), array("b")
        with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
            for line in map(msgspec.json.decode, file):
                forms.extend(map(ids.__getitem__, line["tokens"]))
                lengths.append(len(line["tokens"]))
                failed.append(line["status"] == "failed")
        self.words, self.counts = list(ids), np.bincount(forms)
        in_failed = np.repeat(np.array(failed, bool), lengths)
        self.forms = np.array(forms)[in_failed]
        failed_lengths = np.array(lengths)[np.array(failed, bool)]
        self.sentences = np.repeat(np.arange(len(failed_lengths)), failed_lengths)

    def distance_from_limit(self, suspects, iterations=600):
        """The mean relative distance of some suspects' rates from where plain steps lead."""
        shape = (self.sentences[-1] + 1, len(self.words))
        matrix = csr_matrix((np.ones(len(self.forms)), (self.sentences, self.forms)), shape)
        rates = np.ones(len(self.words))
        for _ in range(iterations):
            rates = np.maximum(rates * (matrix.T @ (1 / (matrix @ rates))) / self.counts, 1e-30)
        limit = dict(zip(self.words, rates, strict=True))
        return statistics.mean(
            abs(each["suspicion"] / limit[each["form"]] - 1) for each in suspects
        )


class Yardstick:
    """Measures U again and again, since a shared machine's speed drifts within minutes."""

    def __init__(self, connection, corpus):
        self._connection = connection
        connection.execute("CREATE SCHEMA yardstick; SET search_path = yardstick")
        connection.execute("SET work_mem = '256MB'; SET jit = off")
        connection.execute("CREATE UNLOGGED TABLE occurrences (sentence int, form int)")
        connection.execute("CREATE UNLOGGED TABLE rates (form int, count float8, rate float8)")
        used = np.unique(corpus.forms)
        for table, columns in (
            ("occurrences", (corpus.sentences, corpus.forms)),
            ("rates", (used, corpus.counts[used], np.ones(len(used)))),
        ):
            with connection.cursor().copy(f"COPY {table} FROM STDIN") as copy:
                for start in range(0, len(columns[0]), 500_000):
                    pieces = (
                        map(str, column[start : start + 500_000].tolist()) for column in columns
                    )
                    copy.write("\n".join(map("\t".join, zip(*pieces, strict=True))) + "\n")
        self.measure()  # the first is slow, as it sets the rows' hint bits

    def measure(self):
        """One iteration, with memory enough for its hash tables."""
        self._connection.execute("VACUUM ANALYZE occurrences, rates")
        began = time.perf_counter()
        self._connection.execute(_ITERATION)
        return time.perf_counter() - began
