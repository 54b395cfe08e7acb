import re
from collections import Counter

from .conftest import HERE


def test_no_two_classes_share_a_name():
    files = [path for package in ("robgraph_core", "robgraph_ui") for path in (HERE.parent / package).rglob("*.py")]
    names = Counter(
        name for path in files for name in re.findall(r"^\s*class (\w+)[(:]", path.read_text("utf-8"), re.M)
    )
    assert names and [name for name, count in names.items() if count > 1] == []
