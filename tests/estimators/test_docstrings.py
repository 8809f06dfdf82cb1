"""`help()` on any public name must be enough to use it."""

import doctest
import inspect
import re
import subprocess
import sys

import pytest

import estimators

PUBLIC = [name for name in estimators.__all__ if callable(getattr(estimators, name))]
METHODS = {method.function.__name__: method for method in estimators.METHODS.values()}


def read_sections(documented):
    return dict(re.findall(r"^(\w+):\n((?:(?: .*)?\n)+)", inspect.getdoc(documented) + "\n", re.M))


def read_explanations(documented):
    section = read_sections(documented)["Attributes" if inspect.isclass(documented) else "Args"]
    return dict(re.findall(r"^ {4}\**(\w+): (.+(?:\n {8}.+)*)", section, re.M))


@pytest.mark.parametrize("name", PUBLIC)
def test_each_parameter_is_explained_in_order_and_no_other(name):
    documented = getattr(estimators, name)
    explanations = read_explanations(documented)
    assert list(explanations) == list(inspect.signature(documented).parameters)
    assert [key for key, text in explanations.items() if len(text.split()) < 2] == []


@pytest.mark.parametrize("name", PUBLIC)
def test_each_example_runs_with_only_public_names(name):
    documented = getattr(estimators, name)
    example = doctest.DocTestParser().get_doctest(
        inspect.getdoc(documented), {name: documented}, name, None, None
    )
    assert any(step.want for step in example.examples)
    assert doctest.DocTestRunner(verbose=False).run(example).failed == 0


@pytest.mark.parametrize("name", [*METHODS, "total"])
def test_each_method_says_what_it_returns_and_raises_and_its_source(name):
    function = getattr(estimators, name)
    assert list(read_sections(function)) == ["Args", "Returns", "Raises", "Source", "Example"]
    assert "$" not in function.__doc__


@pytest.mark.parametrize("name", METHODS)
def test_each_method_names_exactly_the_intervals_that_it_takes(name):
    explanation = read_explanations(METHODS[name].function)["interval"]
    named = set(re.findall(r'"(\w+)"', explanation)) - set(estimators.CONVENTIONS)
    assert named == set(METHODS[name].intervals)


def test_the_package_works_without_docstrings():
    program = "import estimators; print(estimators.two_pass(catches=[120, 60]).estimate)"
    printed = subprocess.check_output([sys.executable, "-B", "-OO", "-c", program], text=True)
    assert float(printed) == 120**2 / (120 - 60)
