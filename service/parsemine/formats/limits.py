"""The limits on one record, whatever format it came in."""

from parsemine.formats.record import Record

MESSAGE_CHARACTERS = 100_000  # some parsers quote the whole sentence, and all that they expected
NAME_CHARACTERS = 1000
# For each token that a sentence may have:
_WORDS_A_TOKEN = 4
RULES_A_TOKEN = 5


def passed(record: Record, max_tokens: int) -> str | None:
    """The limit that it is past, in words that follow "more than"."""
    if (
        len(record.tokens or ()) > max_tokens
        or len(record.words or ()) > _WORDS_A_TOKEN * max_tokens
    ):
        return f"{max_tokens:,} tokens in a sentence (PARSEMINE_MAX_TOKENS)"
    if len(record.message or "") > MESSAGE_CHARACTERS:
        return f"{MESSAGE_CHARACTERS:,} characters in a message"
    if parse := record.parse:
        if max(len(parse.rules), len(parse.leaves or ())) > RULES_A_TOKEN * max_tokens:
            most = RULES_A_TOKEN * max_tokens
            return (
                f"{most:,} rules or words in a parse ({RULES_A_TOKEN} times PARSEMINE_MAX_TOKENS)"
            )
        names = [*(rule.name for rule in parse.rules), *filter(None, parse.types or ())]
        if parse.arcs:
            names += filter(None, [*parse.arcs.gold_relations, *parse.arcs.relations])
        if max(map(len, names), default=0) > NAME_CHARACTERS:
            return f"{NAME_CHARACTERS:,} characters in the name of a rule or type"
    return None
