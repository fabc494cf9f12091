from pydantic import Field

from parsemine.schemas import Schema


class UsedRule(Schema):
    name: str
    start: int | None = Field(
        description="The index of the first token that the rule covers, counted from 0. It is null if"
        " that is not known."
    )
    end: int | None = Field(description="The index after the last token that the rule covers.")


class JudgedWord(Schema):
    """This is a word of a gold tree, with the head and relation that the parser gave it.

    The head 0 is the root.
    """

    id: int
    form: str
    token: int = Field(
        description="The index of the token that the word is part of, counted from 0."
    )
    tag: str | None
    gold_head: int
    gold_relation: str
    head: int | None = Field(
        description="The head that the parser gave the word. It is null if that head is not a word of"
        " this sentence."
    )
    relation: str | None = Field(
        description="The relation that the parser gave the word. It is null if the parser split the"
        " text into other words."
    )

    @property
    def is_right(self) -> bool:
        return (self.head, self.relation) == (self.gold_head, self.gold_relation)


class SentenceParse(Schema):
    """This says how a build parsed a sentence. A list is empty if the upload did not include its data."""

    position: int
    tokens: list[str]
    rules: list[UsedRule]
    types: list[str | None] = Field(description="The lexical type of each token.")
    words: list[JudgedWord] = Field(
        description="If the run has gold trees, this sets the parser's arc of each word beside the"
        " gold arc."
    )


class ParsePair(Schema):
    run: SentenceParse
    baseline: SentenceParse | None = Field(
        description="The sentence's parse in the baseline. It is null if that parse is no longer stored."
    )
