import re

from django import template

from surveys.forms.imports import PreviewForm

register = template.Library()
_LABELS = {
    **{name: field.label or name.capitalize() for name, field in PreviewForm.base_fields.items()},
    **dict.fromkeys(("map", "mapping", "ignore_column"), "Columns"),
    "map_value": "Translate",
    "sheet": "Sheet",
}
_OPTION = re.compile(r'(?<![\w-])--([a-z][a-z-]*[a-z])(?: "[^"]*")?')


@register.filter
def options_as_labels(message: str) -> str:
    """Return the message with each command-line option replaced by its control's label."""

    def control(found: re.Match[str]) -> str:
        label = _LABELS.get(found[1].replace("-", "_"))
        return f"“{label}”" if label else found[0]

    return _OPTION.sub(control, message)
