def merge(work, chosen):
    return [[c] for c in chosen]
