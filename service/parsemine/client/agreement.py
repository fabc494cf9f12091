from collections.abc import Iterator

from parsemine.client.calls import Calls, Id, Input, fields, segment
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
        """Check CoNLL-U trees against a parser's lexicon."""
        path = f"{self._parser(parser)}/texts"
        return self._call(CheckedText, "POST", path, params=fields(options), files=gather(files))

    def text(self, text: Id) -> CheckedText:
        return self._get(CheckedText, f"/texts/{text}")

    def texts(self) -> Iterator[CheckedText]:
        return self._list(CheckedText, f"{self._team()}/texts")

    def delete_text(self, text: Id) -> None:
        self._transport.send("DELETE", f"/texts/{text}")

    def checked_sentences(self, text: Id, *, flagged: bool = False) -> Iterator[CheckedSentence]:
        return self._list(CheckedSentence, f"/texts/{text}/sentences", flagged=flagged)

    def answer_question(self, text: Id, error: int, candidate: int | None) -> CheckedSentence:
        """Choose a candidate by its number; None says that the text is right as it is."""
        path = f"/texts/{text}/errors/{error}/answer"
        return self._call(CheckedSentence, "PUT", path, json={"candidate": candidate})

    def export_text(self, text: Id, query: TextExportQuery | None = None) -> Iterator[bytes]:
        return self._download(f"/texts/{text}/export", query)

    def profiles(self) -> Iterator[Profile]:
        return self._list(Profile, f"{self._team()}/profiles")

    def save_profile(self, name: str, change: ProfileChange) -> Profile:
        return self._call(
            Profile, "PUT", f"{self._team()}/profiles/{segment(name)}", json=fields(change)
        )
