"""Compares two surfaces: the later one may offer more, and may demand no more."""

_LOWER = ("minimum", "exclusiveMinimum", "minLength", "minItems")
_UPPER = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")


def breaks(old, new, at=""):
    """Each way in which a program written against `old` could fail against `new`."""
    if not (isinstance(old, dict) and isinstance(new, dict)):
        if old != new:
            yield f"{at} was {old!r} and is {new!r}"
        return
    if "operationId" in old:
        old, new = _operation(old), _operation(new)
    if "properties" in old:
        old, new = _model(old), _model(new)
    for key in (*_LOWER, *_UPPER, "pattern"):
        if key in new and key not in old:
            yield f"{at} has a new {key}"
    for key, was in old.items():
        if key in new:
            yield from _changes(key, was, new[key], f"{at}/{key}")
        elif key not in (*_LOWER, *_UPPER, "pattern") or isinstance(was, dict):
            yield f"{at}/{key} is gone"


def _changes(key, was, now, at):
    if isinstance(was, dict):
        yield from breaks(was, now, at)
    elif key in ("enum", "accepts", "gives"):
        yield from (f"{at} lost {each!r}" for each in was if each not in now)
    elif (key, was, now) == ("type", "uuid", "run"):
        pass  # an id is one of a run's names
    elif key == "needs":
        yield from (f"{at} now has {each!r}" for each in now if each not in was)
    elif key == "order":
        yield from breaks(was, now[: len(was)], at)
    elif key == "anyOf" and len(was) == len(now):
        for one, other in zip(was, now, strict=True):
            yield from breaks(one, other, at)
    elif not ((key in _LOWER and now <= was) or (key in _UPPER and now >= was)):
        yield from breaks(was, now, at)


def _operation(operation):
    given = {f"{each['in']} {each['name']}": each for each in operation.get("parameters", ())}
    needs = [name for name, each in given.items() if each.get("required")]
    needs += ["body"] * bool(operation.get("requestBody", {}).get("required"))
    schemas = {name: each["schema"] for name, each in given.items()}
    return {**operation, "parameters": schemas, "needs": needs, "tags": None}


def _model(schema):
    """A request, which refuses unknown keys, needs its required fields. An answer gives them."""
    rest = {key: value for key, value in schema.items() if key != "required"}
    is_request = schema.get("additionalProperties") is False
    return {**rest, "needs" if is_request else "gives": schema.get("required", [])}
