"""Two builds of a small context-free grammar, with the tree of each sentence."""

import random

NOUNS = [f"noun{letter}" for letter in "abcdefghijkl"]
LEXICON = {
    "Det": ["the", "a"],
    "N": NOUNS,
    "V": ["sees", "takes", "finds", "holds", "likes"],
    "P": ["in", "on", "by"],
    "Adj": ["red", "old", "big", "wet"],
    "Conj": ["and"],
}
GRAMMAR = {
    "root": ["S"],
    "S": ["NP VP"] * 5 + ["PP NP VP"],
    "NP": ["Det Nom"] * 7 + ["Det Nom PP", "Pair"],
    "Pair": ["Nom Conj Nom"],
    "Nom": ["N"] * 3 + ["Adj N"],
    "VP": ["V NP"] * 3 + ["V", "V PP"],
    "PP": ["P NP"],
}


def sentences(count=500, seed=0, grammar=GRAMMAR):
    """Parsed records. Each also has its productions, written as "NP -> Det Nom", under "used"."""
    rng = random.Random(seed)

    def grow(record, symbol):
        if symbol in LEXICON:
            record["tokens"].append(rng.choice(LEXICON[symbol]))
            record["types"].append(symbol)
            return
        rule, body = {"name": symbol, "start": len(record["tokens"])}, rng.choice(grammar[symbol])
        record["rules"].append(rule)
        record["used"].append(f"{symbol} -> {body}")
        for child in body.split():
            grow(record, child)
        rule["end"] = len(record["tokens"])

    records = [
        {"id": str(number), "status": "parsed", "tokens": [], "types": [], "rules": [], "used": []}
        for number in range(count)
    ]
    for record in records:
        grow(record, "root")
    return records


def without(records, *productions):
    """The next build, whose grammar lacks these productions."""
    return [
        record
        if set(productions).isdisjoint(record["used"])
        else {"id": record["id"], "tokens": record["tokens"], "status": "failed"}
        for record in records
    ]


def failed_ids(records):
    return {record["id"] for record in records if record["status"] == "failed"}


def stopped_at(error_of, *, typed=True):
    """A run alone. The parser lacks "zap"; and now and then it stops at a number, or at a colon."""
    rng, records = random.Random(1), []
    for number, record in enumerate(sentences(900)):
        tokens, types = list(record["tokens"]), list(record["types"])
        cause = ["zap", "number", "colon", *[None] * 17][number % 20]
        if cause is None:  # elsewhere both parse
            place = rng.randrange(1, len(tokens))
            tokens[place:place], types[place:place] = (
                [str(rng.randrange(999)), ":"],
                ["NUM", "COLON"],
            )
            sound = {"id": record["id"], "tokens": tokens, "status": "parsed"}
            records.append(sound | {"types": types} if typed else sound)
            continue
        place = rng.randrange(1, len(tokens))
        added = {"zap": ["zap"], "number": [str(1000 + number), ":"], "colon": [str(number), ":"]}[
            cause
        ]
        tokens[place:place] = added
        error = error_of(place + (cause == "colon"), tokens)
        records.append(
            {"id": f"{cause} {number}", "tokens": tokens, "status": "failed", "error_at": error}
        )
    return records
