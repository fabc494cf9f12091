from collections.abc import Iterator

from parsemine.client.calls import Calls, Input, fields
from parsemine.client.transport import ApiError
from parsemine.formats.files import gather
from parsemine.schemas.annotations import (
    Annotation,
    AnnotationChange,
    AnnotationQuery,
    Edit,
    Imported,
    ImportOptions,
)


class AnnotationCalls(Calls):
    def annotations(
        self, parser: str, query: AnnotationQuery | None = None
    ) -> Iterator[Annotation]:
        return self._list(Annotation, f"{self._parser(parser)}/annotations", query)

    def annotation(self, parser: str, form: str) -> Annotation | None:
        try:
            return self._get(Annotation, f"{self._parser(parser)}/annotation", form=form)
        except ApiError as error:
            if error.status != 404:
                raise
            return None

    def annotation_history(self, parser: str, form: str) -> Iterator[Edit]:
        return self._list(Edit, f"{self._parser(parser)}/annotation/history", form=form)

    def annotate(
        self, parser: str, form: str, change: AnnotationChange, *, etag: str | None = None
    ) -> Annotation:
        """Once a form is annotated, an edit needs the `etag` of the version that it started from."""
        return self._call(
            Annotation,
            "PUT",
            f"{self._parser(parser)}/annotation",
            params={"form": form},
            json=fields(change),
            headers={"If-Match": etag} if etag else None,
        )

    def delete_annotation(self, parser: str, form: str, *, etag: str) -> None:
        path = f"{self._parser(parser)}/annotation"
        self._transport.send("DELETE", path, {"form": form}, headers={"If-Match": etag})

    def export_annotations(self, parser: str, format: str = "jsonl") -> Iterator[bytes]:
        return self._download(f"{self._parser(parser)}/annotations/export", format=format)

    def import_annotations(
        self, parser: str, *files: Input, options: ImportOptions | None = None
    ) -> Imported:
        path = f"{self._parser(parser)}/annotations/import"
        return self._call(Imported, "POST", path, params=fields(options), files=gather(files))
