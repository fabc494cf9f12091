"""What a team's parser said of small edits to a run's failures. docs/verify.md has the method."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import ConfigDict, Field, StringConstraints, model_validator

from parsemine.schemas import FormText, Ordinal, Request, Storable

MOST_TRIALS, MOST_PLACES = 1000, 100_000
MOST_TOKENS, MOST_CHARACTERS = 200, 4000  # of a failure that is edited
# Those that exports as CSV have.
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
    """Sent and answered. Unknown keys are ignored, so that an older client can read a newer server."""

    model_config = ConfigDict(extra="ignore")


class Pair(_BothWays):
    fails: _Text
    parses: _Text = Field(description="The same, after the smallest edit that makes it parse.")
    removed: _Stretches = Field(
        [], description="The characters of `fails` that go: from, and up to."
    )
    added: _Stretches = Field([], description="The characters of `parses` that are new.")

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
        description="Edits at its place beat the control, and smaller edits elsewhere."
    )
    tried: _Count = Field(description="The sentences of the sample.")
    mended: _Count = Field(description="Those that parse after an edit at its place.")
    control: _Count = Field(
        0, description="Those that parse after the same kinds of edit at another place."
    )
    elsewhere: _Count = Field(
        0, description="Those that parse after a smaller edit at another place."
    )
    repair: _Phrase | None = Field(
        None, description="The edit, in words, if most of the pairs agree on it."
    )
    points_elsewhere: bool = Field(
        False, description="The pairs and `repair` are of the smaller edits."
    )
    gain: _Count | None = Field(
        None,
        description="If confirmed: about how many sentences would parse once the grammar takes it.",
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
    findings: dict[FormText, Trial] = Field({}, max_length=MOST_TRIALS, description="By key.")
    suspects: dict[FormText, Trial] = Field({}, max_length=MOST_TRIALS, description="By form.")


class MendedPlace(Request):
    position: Ordinal = Field(description="Of a failure in the run, from 1.")
    tokens: list[Annotated[int, Field(ge=0, lt=MOST_TOKENS)]] = Field(
        min_length=1, max_length=MOST_TOKENS, description="Where small edits make it parse, from 0."
    )


class MendedPlaces(Request):
    places: list[MendedPlace] = Field(max_length=MOST_PLACES)
