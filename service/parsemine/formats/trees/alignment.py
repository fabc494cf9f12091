"""Carries a parse over from the parser's own tokens to the sentence's, by their letters."""

from collections import Counter

from parsemine.formats.record import Parse, RuleSpan, with_known_root

_LONGEST = 3000  # characters; matching unequal texts takes quadratic time


def on_tokens(parse: Parse, tokens: list[str]) -> Parse:
    """Rules keep their names, and lose their places, where the two cannot be matched."""
    if tokens and parse.leaves == tokens and len(parse.types or ()) == len(tokens):
        types = [kind or None for kind in parse.types or ()]
        return Parse(parse.rules, types if any(types) else None)
    spans = _spans(parse.leaves or [], tokens)
    if spans is None:
        return Parse([RuleSpan(rule.name) for rule in parse.rules])
    rules = [
        rule
        if rule.start is None or rule.end is None
        else RuleSpan(rule.name, spans[rule.start][0], spans[rule.end - 1][1])
        for rule in parse.rules
    ]
    widths = [(rule.end or 0) - (rule.start or 0) for rule in parse.rules]
    if widths and widths[-1] > widths[0]:  # children come first, which the new spans may not show
        rules = with_known_root(rules)
    types = [None] * len(tokens)
    # Of several leaves in one token, such as a word and its comma, the longest gives the type.
    typed = zip(parse.leaves or (), spans, parse.types or (), strict=False)
    for _, (start, end), kind in sorted(typed, key=lambda leaf: len(leaf[0])):
        if kind:
            types[start:end] = [kind] * (end - start)
    return Parse(rules, types if any(types) else None)


def crowded_token(leaves: list[str], tokens: list[str]) -> str | None:
    """A token that holds three or more of the leaves that are words or numbers, such as `f(g(1))`."""
    spans = _spans(leaves, tokens) if len(leaves) > len(tokens) + 1 else None
    placed = zip(leaves, spans or (), strict=False)
    counts = Counter(start for leaf, (start, _) in placed if any(map(str.isalnum, leaf)))
    return next((tokens[start] for start, count in counts.items() if count > 2), None)


def token_of(leaf: int, leaves: list[str], tokens: list[str]) -> int | None:
    """The token at which a leaf starts. After the last leaf lies the place after the last token."""
    if leaf >= len(leaves):
        return len(tokens)
    spans = _spans(leaves, tokens)
    return spans[leaf][0] if spans else None


def _letters(pieces: list[str]) -> tuple[str, list[int]]:
    """The pieces with no case or white space, and the piece that each letter is from."""
    bare = ["".join(piece.casefold().split()) or "?" for piece in pieces]
    return "".join(bare), [index for index, piece in enumerate(bare) for _ in piece]


def _spans(leaves: list[str], tokens: list[str]) -> list[tuple[int, int]] | None:
    (ours, leaf_at), (theirs, token_at) = _letters(leaves), _letters(tokens)
    if not ours or not theirs or (ours != theirs and max(len(ours), len(theirs)) > _LONGEST):
        return None
    if ours != theirs:
        from rapidfuzz.distance import Levenshtein  # seldom needed, and slow to load

        steps = Levenshtein.opcodes(ours, theirs).as_list()
        token_at = [
            token_at[min(start + (end - start) * offset // (last - first), len(theirs) - 1)]
            for _, first, last, start, end in steps
            for offset in range(last - first)
        ]
    spans: dict[int, tuple[int, int]] = {}
    for leaf, token in zip(leaf_at, token_at, strict=True):
        spans[leaf] = (spans[leaf][0] if leaf in spans else token, token + 1)
    return list(spans.values())
