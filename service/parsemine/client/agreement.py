from collections.abc import Iterator
from typing import Any

from parsemine.client.calls import Calls, Id, Input, fields, id_of, merged, segment
from parsemine.formats.files import gather
from parsemine.schemas.agreement import (
    CheckedSentence,
    CheckedText,
    Profile,
    ProfileChange,
    TextExportQuery,
    TextOptions,
)


class AgreementCalls(Calls):
    def check_agreement(
        self, parser: str, *files: Input, options: TextOptions | None = None
    ) -> CheckedText:
        """Check plain text or CoNLL-U trees for agreement errors, using a parser's lexicon."""
        path = f"{self._parser(parser)}/texts"
        return self._call(CheckedText, "POST", path, params=fields(options), files=gather(files))

    def text(self, text: Id) -> CheckedText:
        """A checked text, with its job and counts."""
        return self._get(CheckedText, f"/texts/{id_of(text)}")

    def texts(self) -> Iterator[CheckedText]:
        """The team's checked texts, newest first."""
        return self._list(CheckedText, f"{self._team()}/texts")

    def delete_text(self, text: Id) -> None:
        """Delete a text, its answers, and the marks that it put on a run."""
        self._transport.send("DELETE", f"/texts/{id_of(text)}")

    def checked_sentences(self, text: Id, *, flagged: bool = False) -> Iterator[CheckedSentence]:
        """A text's sentences with their errors; with `flagged`, only those that have one."""
        return self._list(CheckedSentence, f"/texts/{id_of(text)}/sentences", flagged=flagged)

    def answer_question(self, text: Id, error: int, candidate: int | None) -> CheckedSentence:
        """Answer the question about an error with the number of the right candidate correction.

        None says that the text is right as it is.
        """
        path = f"/texts/{id_of(text)}/errors/{error}/answer"
        return self._call(CheckedSentence, "PUT", path, json={"candidate": candidate})

    def export_text(
        self, text: Id, query: TextExportQuery | None = None, **filters: Any
    ) -> Iterator[bytes]:
        """The corrected text, or its CoNLL-U, as bytes.

        Keywords are the fields of `TextExportQuery`.
        """
        query = merged(TextExportQuery, query, filters)
        return self._download(f"/texts/{id_of(text)}/export", query)

    def profiles(self) -> Iterator[Profile]:
        """The team's profiles. Each has the weights and threshold learned from one writer's answers."""
        return self._list(Profile, f"{self._team()}/profiles")

    def save_profile(self, name: str, change: ProfileChange) -> Profile:
        """Create or change a profile."""
        return self._call(
            Profile, "PUT", f"{self._team()}/profiles/{segment(name)}", json=fields(change)
        )
