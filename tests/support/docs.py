"""The docs' own examples, which the tests run."""

import re

from tests.support.service import ROOT


def page(name):
    return (ROOT / "docs" / name).read_text()


def blocks(text, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", text, re.S))
