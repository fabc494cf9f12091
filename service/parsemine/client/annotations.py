from collections.abc import Iterable, Iterator
from typing import Any

from parsemine.client.calls import Calls, Input, fields, merged
from parsemine.client.transport import ApiError
from parsemine.formats.files import gather
from parsemine.schemas.annotations import (
    Annotation,
    AnnotationChange,
    AnnotationQuery,
    Annotations,
    BulkChange,
    Edit,
    Imported,
    ImportOptions,
)


class AnnotationCalls(Calls):
    def annotations(
        self, parser: str, query: AnnotationQuery | None = None, **filters: Any
    ) -> Iterator[Annotation]:
        """A parser's annotations, newest first.

        Keywords are the fields of `AnnotationQuery`.
        """
        query = merged(AnnotationQuery, query, filters)
        return self._list(Annotation, f"{self._parser(parser)}/annotations", query)

    def annotation(self, parser: str, form: str) -> Annotation | None:
        """The annotation of a form or a finding's key, if it has one."""
        try:
            return self._get(Annotation, f"{self._parser(parser)}/annotation", form=form)
        except ApiError as error:
            if error.status != 404:
                raise
            return None

    def annotation_history(self, parser: str, form: str) -> Iterator[Edit]:
        """Every version of an annotation, newest first."""
        return self._list(Edit, f"{self._parser(parser)}/annotation/history", form=form)

    def annotate(
        self, parser: str, form: str, change: AnnotationChange, *, etag: str | None = None
    ) -> Annotation:
        """Annotate a form, or a finding by its key.

        To change an existing annotation, pass the `etag` of the version that you read.
        """
        return self._call(
            Annotation,
            "PUT",
            f"{self._parser(parser)}/annotation",
            params={"form": form},
            json=fields(change),
            headers={"If-Match": etag} if etag else None,
        )

    def annotate_all(self, parser: str, forms: Iterable[str], **change: Any) -> list[Annotation]:
        """Annotate many forms and findings at once. Either all of them change, or none does.

        Keywords are the fields of `AnnotationChange`.
        """
        body = fields(
            BulkChange(forms=[forms] if isinstance(forms, str) else list(forms), **change)
        )
        return self._call(
            Annotations, "PUT", f"{self._parser(parser)}/annotations", json=body
        ).items

    def delete_annotation(self, parser: str, form: str, *, etag: str) -> None:
        """Delete an annotation and its history, given the `etag` of the version that you read."""
        path = f"{self._parser(parser)}/annotation"
        self._transport.send("DELETE", path, {"form": form}, headers={"If-Match": etag})

    def export_annotations(self, parser: str, format: str = "jsonl") -> Iterator[bytes]:
        """A parser's annotations as the bytes of a file: `jsonl` or `csv`."""
        return self._download(f"{self._parser(parser)}/annotations/export", format=format)

    def import_annotations(
        self, parser: str, *files: Input, options: ImportOptions | None = None
    ) -> Imported:
        """Load annotations from JSON Lines or CSV. If any record is invalid, nothing is loaded."""
        path = f"{self._parser(parser)}/annotations/import"
        return self._call(Imported, "POST", path, params=fields(options), files=gather(files))
