"""What one stage of a repair hands to the next."""

from pydantic import BaseModel

from parsemine.schemas.repairs import Category, SelectedWord, SetAsideWord, UnknownWord

Request = tuple[str, int, str | None]  # purpose, position, the word that gets every type


class TrialEntry(BaseModel):
    """An entry that is tried alone before it is proposed."""

    type: str
    lemma: str
    probability: float
    used: int
    probed: int
    examples: list[int]
    fills_a_gap: bool


class Plan(BaseModel):
    words: list[SelectedWord]
    unknown_words: list[UnknownWord]
    training: list[str]
    paradigms: dict[str, dict[str, list[str]]]  # by word and type
    failed: dict[str, list[int]]  # by selected word: its sentences
    parsed: dict[str, list[int]]
    open_types: dict[str, Category] = {}
    set_aside: list[SetAsideWord] = []
    lemmas: dict[str, dict[str, str]] = {}  # by word and type
    candidates: dict[str, list[TrialEntry]] = {}
    trial: int = 0  # the place, from 1, of the candidates that are being tried; 0 once all were
