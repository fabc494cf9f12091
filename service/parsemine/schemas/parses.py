from pydantic import Field

from parsemine.schemas import Schema


class UsedRule(Schema):
    name: str
    start: int | None = Field(description="Its first token, from 0, if known.")
    end: int | None = Field(description="The index after its last token.")


class JudgedWord(Schema):
    """A word of a gold tree, and what the parser gave for it. The head 0 is the root."""

    id: int
    form: str
    token: int = Field(description="The token that it is part of, from 0.")
    tag: str | None
    gold_head: int
    gold_relation: str
    head: int | None = Field(description="Null if the parser's head is no word of this sentence.")
    relation: str | None = Field(description="Null if the parser split the text otherwise.")

    @property
    def is_right(self) -> bool:
        return (self.head, self.relation) == (self.gold_head, self.gold_relation)


class SentenceParse(Schema):
    """What a build did with a sentence. A list is empty where the upload did not say."""

    position: int
    tokens: list[str]
    rules: list[UsedRule]
    types: list[str | None] = Field(description="One for each token.")
    words: list[JudgedWord] = Field(description="Against a gold tree.")


class ParsePair(Schema):
    run: SentenceParse
    baseline: SentenceParse | None = Field(description="Null if it is no longer kept.")
