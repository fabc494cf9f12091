"""Which spaCy model parses plain text. Loading one runs its code, so only an installed one may be named."""

from importlib.metadata import entry_points

from parsemine.errors import Invalid, quoted
from parsemine.repairs.agreement.language import Language


def installed() -> list[str]:
    has_spacy = entry_points(group="console_scripts", name="spacy")
    return sorted(entry_points(group="spacy_models").names) if has_spacy else []


def required(language: Language, name: str | None) -> str:
    wanted, models = (name or language.plain_text.model).replace("-", "_"), installed()
    if wanted in models:
        return wanted
    if name and models:
        raise Invalid(f"model: {quoted(name)} is not among the service's: {', '.join(models)}")
    extra = language.plain_text.extra
    raise Invalid(
        f"plain text needs spaCy and its model {quoted(wanted)}, which the service lacks. Install"
        f" parsemine[{extra}] where it runs (in its source folder: pip install '.[{extra}]'), or"
        " send dependency trees in CoNLL-U"
    )
