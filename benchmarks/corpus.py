"""A synthetic corpus the size of the paper's largest: 567,039 sentences and 14.5 M occurrences.

Words are drawn independently from a Zipf law with a steeper tail, which gives about 300,000 forms.
One rare word in fifteen is faulty, and about 39% of the sentences fail.
"""

from pathlib import Path

import msgspec
import numpy as np

SENTENCES = 567_039
_MEAN_LENGTH = 25.54
_CHUNK = 20_000


def write(path: Path, scale: float = 1, build: int = 1, verdicts_alone: bool = False) -> None:
    """Each build after the first has the same sentences, with 150 more faults and 150 repaired."""
    rng = np.random.default_rng(2006)
    ranks = np.arange(1, int(700_000 * scale**0.6) + 1)
    frequency = 1 / ((ranks + 1.7) ** 1.02 * (1 + ranks / 19_000) ** 0.8)
    bounds = np.cumsum(frequency / frequency.sum())
    faulty = (rng.random(len(ranks)) < 1 / 15) & (ranks > 300)
    safety = np.where(faulty, 1 - rng.triangular(0, 0.05, 0.9, len(ranks)), 1) * 0.988
    if build > 1:
        changed = np.random.default_rng(build).choice(np.arange(500, 20_000), 300, replace=False)
        safety[changed[:150]], safety[changed[150:]] = 0.4, 0.988
    letters = "eaisnrtoluédcmp"
    words = np.array(
        ["".join(letters[int(d, 15)] for d in np.base_repr(rank + 14, 15)) for rank in ranks],
        object,
    )
    total = int(SENTENCES * scale)
    with path.open("wb") as file:
        for first in range(0, total, _CHUNK):
            lengths = 1 + rng.negative_binomial(
                3.2, 3.2 / (2.2 + _MEAN_LENGTH), min(_CHUNK, total - first)
            )
            forms = np.minimum(bounds.searchsorted(rng.random(lengths.sum())), len(ranks) - 1)
            starts = np.cumsum(lengths) - lengths
            failed = np.logical_or.reduceat(rng.random(len(forms)) > safety[forms], starts)
            tokens = words[forms].tolist()
            for number, (start, length, fails) in enumerate(
                zip(starts, lengths, failed, strict=True), first
            ):
                status = "failed" if fails else "parsed"
                line = {
                    "id": f"s{number}",
                    "tokens": tokens[start : start + length],
                    "status": status,
                }
                if verdicts_alone:
                    del line["tokens"]
                file.write(msgspec.json.encode(line) + b"\n")
