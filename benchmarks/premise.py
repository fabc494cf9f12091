"""Premise (Hedderich et al. 2022) on the same builds, as findings. Needs `pip install pypremise`."""


def _bag(sentence, parse):
    words = set(sentence["tokens"])
    rules = {f"rule {rule['name']}" for rule in parse.get("rules", ())}
    return words | rules | {f"type {kind}" for kind in parse.get("types", ()) if kind}


def findings(before, after):
    """Its patterns that lean to failure, the largest first. It gets the evidence that parsemine has."""
    from pypremise import Premise, data_loaders

    bags, failed = {}, set()
    for old, new in zip(before, after, strict=True):
        if old["status"] == "parsed":
            bags[new["id"]] = _bag(new, new if new["status"] == "parsed" else old)
            failed |= set() if new["status"] == "parsed" else {new["id"]}
    instances, _, names = data_loaders.from_token_lists_and_labels(
        [sorted(bag) for bag in bags.values()], [int(key not in failed) for key in bags]
    )
    found = [
        {key for key in failed if all(bags[key] & set(clause) for clause in each.pattern.clauses)}
        for each in Premise(voc_index_to_token=names).find_patterns(instances)
        if each.direction.name == "GROUP_0"
    ]
    return sorted(found, key=len, reverse=True)
