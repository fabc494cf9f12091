"""Small [incr tsdb()] profiles."""

RELATIONS = """item:
  i-id :integer :key
  i-input :string
  i-comment :string

parse:
  i-id :integer :key
  readings :integer
  error :string
"""


def profile(name, *items):
    """Its files by name, from pairs of a sentence and its readings."""
    rows = list(enumerate(items, 1))
    return {
        f"{name}/relations": RELATIONS,
        f"{name}/item": "".join(f"{n}@{text}@\n" for n, (text, _) in rows),
        f"{name}/parse": "".join(f"{n}@{readings}@\n" for n, (_, readings) in rows),
    }


def written(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder
