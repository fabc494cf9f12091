"""What a team's parser said of small edits to a run's failures. docs/verify.md has the method."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import ConfigDict, Field, StringConstraints, model_validator

from parsemine.schemas import FormText, Ordinal, Request, Storable

MOST_TRIALS, MOST_PLACES = 1000, 100_000
MOST_TOKENS, MOST_CHARACTERS = 200, 4000  # a longer failed sentence is not edited
# The fields of a trial that a CSV export has as columns.
TRIAL_COLUMNS = tuple(
    f"trial.{name}"
    for name in (
        "confirmed",
        "points_elsewhere",
        "tried",
        "mended",
        "control",
        "elsewhere",
        "gain",
        "repair",
    )
)

_Count = Annotated[int, Field(ge=0, lt=2**31)]
_Text = Annotated[str, StringConstraints(max_length=2 * MOST_CHARACTERS), Storable]
_Phrase = Annotated[str, StringConstraints(min_length=1, max_length=300), Storable]
_Stretches = Annotated[list[tuple[_Count, _Count]], Field(max_length=2)]


class _BothWays(Request):
    """The base of models that are both sent in requests and given in answers.

    Unknown keys are ignored, so that an older client can read a newer server.
    """

    model_config = ConfigDict(extra="ignore")


class Pair(_BothWays):
    fails: _Text
    parses: _Text = Field(
        description="The sentence in `fails`, after the smallest edit that makes it parse."
    )
    removed: _Stretches = Field(
        [],
        description="The ranges of characters that the edit removes from `fails`. Each is the index of"
        " its first character, and the index after its last.",
    )
    added: _Stretches = Field(
        [],
        description="The ranges of characters that the edit adds in `parses`. Each is the index of its"
        " first character, and the index after its last.",
    )

    def in_parts(self) -> list[list[tuple[str, bool]]]:
        """The sentence that fails and the one that parses, each cut into parts that differ or do not."""
        sides = []
        for text, stretches in (self.fails, self.removed), (self.parses, self.added):
            bounds = sorted([0, *(at for stretch in stretches for at in stretch), 2**31])
            parts = [text[start:end] for start, end in pairwise(bounds)]
            sides.append([(part, bool(number % 2)) for number, part in enumerate(parts) if part])
        return sides


class Trial(_BothWays):
    confirmed: bool = Field(
        description="True if edits at the blamed tokens make clearly more sentences parse than edits"
        " at other tokens do (`control` and `elsewhere`)."
    )
    tried: _Count = Field(
        description="The number of failed sentences that were sampled and edited."
    )
    mended: _Count = Field(
        description="The number of sampled sentences that parse after an edit at the blamed tokens."
    )
    control: _Count = Field(
        0,
        description="The number of sampled sentences that parse after the same kinds of edit at a"
        " random other place.",
    )
    elsewhere: _Count = Field(
        0,
        description="The number of sampled sentences that parse after a smaller edit at another place.",
    )
    repair: _Phrase | None = Field(
        None,
        description="The edit that makes the sentences parse, in words. It is given only if most of"
        " the mended sentences agree on it.",
    )
    points_elsewhere: bool = Field(
        False,
        description="True if the blamed tokens are not the cause, because smaller edits at another"
        " place mend the sentences. `pairs` and `repair` then show those smaller edits.",
    )
    gain: _Count | None = Field(
        None,
        description="If the trial is confirmed, this estimates how many sentences would parse once the"
        " gap in the grammar is closed.",
    )
    pairs: list[Pair] = Field([], max_length=5)

    @model_validator(mode="after")
    def _adds_up(self) -> Self:
        if max(self.mended, self.control, self.elsewhere) > self.tried:
            raise ValueError("more sentences are mended than were tried")
        return self

    @property
    def outcome(self) -> str:
        if self.confirmed or self.points_elsewhere:
            return "confirmed" if self.confirmed else "not the cause"
        return "not confirmed" if self.mended or self.control or self.elsewhere else "undecided"

    @property
    def figures(self) -> str:
        if not self.tried:
            return "none of its sentences could be tried"
        if self.outcome == "undecided":
            return f"no small edit mends any of {self.tried}; the grammar may lack a whole construction"
        counts = f"{self.mended} of {self.tried} parse after an edit here"
        counts += f", {self.control} after one at a random place"
        return counts + f", {self.elsewhere} after a smaller edit of another mark" * bool(
            self.elsewhere
        )

    def added_to(self, label: str) -> str:
        """The label, with the repair that the pairs agree on."""
        if not (self.repair and (self.confirmed or self.points_elsewhere)):
            return label
        return f"{label}: {'not the cause; ' * self.points_elsewhere}{self.repair}"


class Trials(Request):
    findings: dict[FormText, Trial] = Field(
        {},
        max_length=MOST_TRIALS,
        description="Maps the key of each finding that was tried to its trial.",
    )
    suspects: dict[FormText, Trial] = Field(
        {},
        max_length=MOST_TRIALS,
        description="Maps the form of each suspect that was tried to its trial.",
    )


class MendedPlace(Request):
    position: Ordinal = Field(
        description="The position of a failed sentence in the run, counted from 1."
    )
    tokens: list[Annotated[int, Field(ge=0, lt=MOST_TOKENS)]] = Field(
        min_length=1,
        max_length=MOST_TOKENS,
        description="The indexes of the tokens at which small edits make the sentence parse, counted"
        " from 0.",
    )


class MendedPlaces(Request):
    places: list[MendedPlace] = Field(max_length=MOST_PLACES)
