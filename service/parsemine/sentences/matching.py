"""The hashes by which two runs recognize a sentence. They are part of the stored format."""

import re
import string
import struct
from hashlib import sha256

_PUNCTUATION = string.punctuation.encode()
# Brackets as the Penn Treebank spells them, and the quotes and dashes that tokenizers make plain.
_REWRITTEN = re.compile(rb"-[lr][rsc]b-|\xe2\x80[\x90-\x9f\xa6]|\xc2[\xab\xbb]")
_first_eight = struct.Struct(">q").unpack_from


def match_keys(text: str) -> tuple[int, int]:
    """One hash of the text without white space, and one also without case or punctuation."""
    bare = "".join(text.split())
    loose = bare.casefold().encode()
    if b"b-" in loose or b"\xe2" in loose or b"\xc2" in loose:
        loose = _REWRITTEN.sub(b"", loose)
    exact = sha256(bare.encode()).digest()
    loose = loose.translate(None, _PUNCTUATION)
    return _first_eight(exact)[0], _first_eight(sha256(loose).digest() if loose else exact)[0]
