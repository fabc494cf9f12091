from collections.abc import Iterator

from parsemine.client.calls import Calls, Input, fields
from parsemine.client.transport import Progress
from parsemine.formats.files import gather
from parsemine.schemas.lexicons import Entry, Lexicon, LexiconOptions


class LexiconCalls(Calls):
    def upload_lexicon(
        self,
        parser: str,
        *files: Input,
        options: LexiconOptions | None = None,
        progress: Progress | None = None,
    ) -> Lexicon:
        """Upload a parser's lexicon, replacing the stored one."""
        path = f"{self._parser(parser)}/lexicon"
        return self._call(
            Lexicon, "PUT", path, params=fields(options), files=gather(files), progress=progress
        )

    def lexicon(self, parser: str) -> Lexicon:
        """A parser's lexicon: its name, size and warnings."""
        return self._get(Lexicon, f"{self._parser(parser)}/lexicon")

    def lexicon_entries(self, parser: str, form: str) -> Iterator[Entry]:
        """A form's entries in a parser's lexicon."""
        return self._list(Entry, f"{self._parser(parser)}/lexicon/entries", form=form)

    def delete_lexicon(self, parser: str) -> None:
        """Delete a parser's lexicon."""
        self._transport.send("DELETE", f"{self._parser(parser)}/lexicon")
