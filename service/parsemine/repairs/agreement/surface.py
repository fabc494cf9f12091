"""Writes a sentence again with some words changed, keeping its capitals, elisions and contractions right."""

import re
from dataclasses import dataclass

from parsemine.formats.trees.conllu import DEPREL, FEATS, FORM, ID, MISC, UPOS, Block
from parsemine.repairs.agreement.language import Spelling, plain

_FEATS = {
    "number": ("Number", {"s": "Sing", "p": "Plur"}),
    "gender": ("Gender", {"m": "Masc", "f": "Fem"}),
}


@dataclass
class _Token:
    form: str
    words: list[list[str]]
    gap: str
    row: list[str] | None = None  # its range, if it has one


def _tokens(block: Block) -> list[_Token]:
    tokens: list[_Token] = []
    number = 1
    while number <= len(block.words):
        last, row = block.ranges.get(number, (number, block.words[number - 1]))
        words = [list(word) for word in block.words[number - 1 : last]]
        gap = "" if "SpaceAfter=No" in row[MISC] else " "
        tokens.append(_Token(row[FORM], words, gap, list(row) if number in block.ranges else None))
        number = last + 1
    # The text, where it matches the tokens, knows the spacing better than MISC does.
    whole, at, gaps = block.metadata.get("text", ""), 0, []
    for token in tokens:
        if not whole.startswith(token.form, at):
            return tokens
        at = end = at + len(token.form)
        while whole[at : at + 1].isspace():
            at += 1
        gaps.append(whole[end:at])
    for token, gap in zip(tokens[:-1], gaps, strict=False):
        token.gap = gap
    return tokens


def text(block: Block) -> str:
    return block.metadata.get("text") or _joined(_tokens(block))


def _joined(tokens: list[_Token]) -> str:
    return "".join(token.form + token.gap for token in tokens).strip()


def _cased(form: str, model: str, shouting: bool, curly: bool) -> str:
    form = form.replace("'", "’") if curly else form
    if shouting and model.isupper():
        return form.upper()
    return form[0].upper() + form[1:] if model[0].isupper() else form


def corrected(
    block: Block, forms: dict[int, str], values: dict[int, dict[str, str]], spelling: Spelling
) -> tuple[str, str]:
    """The text and the CoNLL-U, given new forms and feature values by word number."""
    tokens, original = _tokens(block), text(block)
    if not forms:
        return original, _conllu(block, original, block.rows)
    words = [word for token in tokens for word in token.words]
    curly = "’" in original
    # Neighbours are written again too, each as the word after it now requires.
    touched = {n for number in forms for n in (number - 1, number) if n >= 1}
    for number in sorted(touched, reverse=True):
        word = words[number - 1]
        old, following = word[FORM], words[number][FORM] if number < len(words) else ""
        new = forms.get(number) or _base(word, spelling)
        if spelling.vowel.match(plain(following)) and (number in forms or _elides(word, spelling)):
            new = spelling.prevocalic(new, word[UPOS]) or new
        if number in forms or (new != plain(old) and _elides(word, spelling)):
            shouting = (old + following).isupper() and len(re.findall(r"\w", old + following)) > 2
            word[FORM] = _cased(new, old, shouting or (len(old) > 2 and old.isupper()), curly)
        _set_features(word, values.get(number, {}))
    tokens = _regrouped(tokens, touched, spelling)
    new_text = _joined(tokens)
    empty = [row for row in block.rows if "." in row[ID]]
    rows = sorted([*(row for token in tokens for row in _rows(token)), *empty], key=_place)
    return new_text, _conllu(block, new_text, rows)


def _elides(word: list[str], spelling: Spelling) -> bool:
    """Whether a word that was not corrected itself may still gain or lose an apostrophe."""
    base = _base(word, spelling)
    return word[UPOS] != "DET" and (spelling.prevocalic(base, word[UPOS]) or "").endswith("'")


def _base(word: list[str], spelling: Spelling) -> str:
    form = plain(word[FORM])
    underlying = spelling.underlying(form, word[UPOS])
    return underlying[0] if len(underlying) == 1 and form.endswith("'") else form


def _set_features(word: list[str], values: dict[str, str]) -> None:
    for feature, value in values.items():
        name, spelled = _FEATS.get(feature, (feature.capitalize(), {}))
        word[FEATS] = re.sub(rf"\b{name}=[^|]+", f"{name}={spelled.get(value, value)}", word[FEATS])


def _regrouped(tokens: list[_Token], touched: set[int], spelling: Spelling) -> list[_Token]:
    pieces: list[tuple[_Token, bool]] = []
    for token in tokens:
        if not any(int(word[ID]) in touched for word in token.words):
            pieces.append((token, False))
            continue
        for word in token.words:
            if token.row and word is token.words[0] and token.form[0].isupper():
                word[FORM] = word[FORM][0].upper() + word[FORM][1:]
            gap = token.gap if word is token.words[-1] else " "
            was_elided = plain(token.form).endswith("'")
            pieces.append(
                (
                    _Token(
                        word[FORM],
                        [word],
                        "" if plain(word[FORM]).endswith("'") else gap or " " * was_elided,
                    ),
                    True,
                )
            )
    merged: list[_Token] = []
    for token, is_touched in pieces:
        word = token.words[0]
        joins = merged and is_touched and len(merged[-1].words) == 1 and word[DEPREL] != "obj"
        if joins and (
            form := spelling.contractions.get(f"{plain(merged[-1].form)} {plain(token.form)}")
        ):
            first = merged.pop()
            form = _cased(form, first.form, token.form.isupper(), False)
            token = _Token(form, [*first.words, word], token.gap, ["", form, *["_"] * 8])
        merged.append(token)
    return merged


def _rows(token: _Token) -> list[list[str]]:
    if token.row:
        token.row[ID] = f"{token.words[0][ID]}-{token.words[-1][ID]}"
    rows = [token.row, *token.words] if token.row else token.words
    for row in rows:
        notes = [note for note in row[MISC].split("|") if note not in ("_", "SpaceAfter=No")]
        glued = row is rows[0] and not token.gap
        if glued != ("SpaceAfter=No" in row[MISC]):
            row[MISC] = "|".join(notes + ["SpaceAfter=No"] * glued) or "_"
    return rows


def _place(row: list[str]) -> tuple[int, int]:
    number, mark, rest = re.split(r"([-.]|$)", row[ID], maxsplit=1)
    return int(number), {"-": -1, "": 0}.get(mark, int(rest or 0))


def _conllu(block: Block, new_text: str, rows: list[list[str]]) -> str:
    comments = (
        f"# text = {new_text}" if re.match(r"#\s*text\s*=", comment) else comment
        for comment in block.comments
    )
    return "\n".join([*comments, *map("\t".join, rows), "", ""])
