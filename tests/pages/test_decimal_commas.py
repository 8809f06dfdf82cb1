"""An iPhone in a comma region has no point."""

import pkgutil
from importlib import import_module

import pytest
from django import forms

import estimators
import surveys.forms
from surveys.forms.calculator import CalculatorForm


def decimal_fields():
    for module in pkgutil.iter_modules(surveys.forms.__path__, "surveys.forms."):
        for form in vars(import_module(module.name)).values():
            for name, field in getattr(form, "base_fields", {}).items():
                if isinstance(field, forms.FloatField | forms.DecimalField):
                    yield f"{form.__name__}.{name}", field


def test_every_box_for_a_decimal_takes_a_comma():
    fields = dict(decimal_fields())
    assert len(fields) > 20
    for name, field in fields.items():
        assert (field.widget.input_type, field.to_python("2,5")) == ("text", 2.5), name


@pytest.mark.parametrize("kind", ["number", "numbers"])
def test_every_decimal_of_the_calculator_takes_a_comma(kind):
    specs = [(m, s) for m in estimators.METHODS.values() for s in m.inputs if s.kind == kind]
    assert specs
    text, wanted = ("0,5", 0.5) if kind == "number" else ("0,5\n1,5", [0.5, 1.5])
    for method, spec in specs:
        # Beside empty columns, the text could be a whole table.
        beside = {other.name: "1\n2" for other in method.inputs if other.table}
        form = CalculatorForm(method, beside | {spec.name: text, "level": "97,5"})
        form.is_valid()
        assert (form.inputs.get(spec.name), form.inputs["level"]) == (wanted, 0.975), method.name
