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


TREEBANKED = """item:
  i-id :integer :key
  i-input :string

parse:
  parse-id :integer :key
  i-id :integer :key
  readings :integer
  p-input :string
  error :string

tree:
  parse-id :integer :key

result:
  parse-id :integer :key
  result-id :integer
  derivation :string

edge:
  e-id :integer :key
  parse-id :integer :key
  e-label :string
  e-type :integer
  e-daughters :string
"""


def treebanked(*items, **tables):
    """From triples of a sentence, its readings and its error. The parse of the item 1 has the id 101."""
    rows = list(enumerate(items, 1))
    return {
        "p/relations": TREEBANKED,
        "p/item": "".join(f"{n}@{text}\n" for n, (text, _, _) in rows),
        "p/parse": "".join(f"{100 + n}@{n}@{count}@@{error}\n" for n, (_, count, error) in rows),
        **{f"p/{name}": content for name, content in tables.items()},
    }
