"""A block of Python in the manual that is followed by one of text must print that."""
import re

import pytest
from conftest import ROOT

SHOWN = re.compile(r"```python\n((?:(?!```).)*)```\n\n```text\n(.*?)```", re.DOTALL)
PAGES = [page for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))] if SHOWN.search(page.read_text("utf-8"))]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_output_is_real(page, capsys, monkeypatch):
    assert len(PAGES) > 2
    monkeypatch.chdir(ROOT)
    names = {}
    for code, output in SHOWN.findall(page.read_text("utf-8")):
        exec(code, names)
        assert capsys.readouterr().out == output
