"""Each public name is documented, and its examples run."""

import doctest
import inspect
import re

import pytest

import robgraph_core as rg

PUBLIC = [name for name in rg.__all__ if name != "__version__"]


def sections(name):
    return set(re.findall(r"^(\w+)\n-{3,}$", inspect.getdoc(getattr(rg, name)), re.MULTILINE))


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_its_sections(name):
    wanted = {"Attributes"} if inspect.isclass(getattr(rg, name)) else {"Parameters", "Returns"}
    assert wanted | {"Examples"} <= sections(name)


@pytest.mark.parametrize("name", PUBLIC)
def test_its_examples_run(name):
    runner, report = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS), []
    for example in doctest.DocTestFinder().find(getattr(rg, name), name, module=False, globs={}):
        runner.run(example, out=report.append)
    assert not runner.failures, "".join(report)
    assert runner.tries
