"""A list of sample numbers and ages. An uploaded one becomes text, so that it can be mended."""

from typing import Any

from django import forms

from surveys.exchange.catch_file.base.problems import BadFile
from surveys.exchange.importing.age_list import file_as_text, read_age_list
from surveys.forms.base import Form

MOST_MEGABYTES = 5


class AgesForm(Form):
    text = forms.CharField(
        label="Sample numbers and ages",
        required=False,
        strip=False,
        widget=forms.Textarea(
            attrs={"rows": 8, "spellcheck": "false", "placeholder": "101 3\n102 5"}
        ),
        help_text="Paste two columns, or any columns under a header with “sample” and “age”.",
    )
    file = forms.FileField(label="Or a CSV or Excel file", required=False)

    def clean_file(self) -> None:
        if not (file := self.cleaned_data["file"]):
            return
        if file.size > MOST_MEGABYTES * 10**6:
            raise forms.ValidationError(f"A file of ages can be at most {MOST_MEGABYTES} MB.")
        try:
            self.cleaned_data["text"] = file_as_text(file.read())
        except BadFile as bad:
            raise forms.ValidationError(str(bad)) from None
        self.data = {"text": self.cleaned_data["text"]}

    def clean(self) -> dict[str, Any]:
        if self.errors:
            return {}
        try:
            return {"lines": read_age_list(self.cleaned_data["text"])}
        except BadFile as bad:
            raise forms.ValidationError(str(bad).splitlines()) from None
