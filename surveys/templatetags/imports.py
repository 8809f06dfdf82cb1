import re
from typing import Any

from django import template

from surveys.exchange.catch_file.base.preview import FIELDS, SHAPES
from surveys.forms.imports import PreviewForm

register = template.Library()
_LABELS = {
    **{name: field.label or name.capitalize() for name, field in PreviewForm.base_fields.items()},
    **dict.fromkeys(("map", "mapping", "ignore_column"), "Columns"),
    "map_value": "Translate",
    "sheet": "Sheets",
}
_OPTION = re.compile(
    rf"""(?<![\w-])--([a-z][a-z-]*[a-z])(?: ("[^"]*"|'[^']*')| ({"|".join(SHAPES)})(?=[.,]))?"""
)


@register.filter
def options_as_labels(message: str) -> str:
    """Return the message with each command-line option replaced by its control on the page."""
    return _OPTION.sub(_name_control, re.sub(r"""(?<=["']) (?=--[a-z])""", " and ", message))


def _name_control(found: re.Match[str]) -> str:
    option, value, shape = found[1].replace("-", "_"), (found[2] or "")[1:-1], found[3]
    if option not in _LABELS:
        return found[0]
    # Less the example that some labels end with.
    label = f"“{_LABELS[option].partition(', as ')[0]}”"
    if shape:
        return f"“{SHAPES[shape]}” under {label}" if option == "shape" else f"{label} {shape}"
    if option == "map" and value:
        heading, _, field = value.rpartition("=")
        column = "a column" if heading == "Heading" else f"“{heading}”"
        meaning = f"the meaning “{FIELDS[field]}”" if field in FIELDS else "a meaning"
        return f"{column} {meaning} under {label}"
    if option == "map_value" and value:
        heading, _, words = value.partition(":")
        return f"“{words}” under {label}, beside “{heading}”"
    return f"“{value}” under {label}" if value and option in ("keep", "drop") else label


@register.filter
def estimate_of(estimates: list[dict[str, Any]], species: str) -> dict[str, Any] | None:
    return next((each for each in estimates if each["species"] == species), None)
