"""Calculator results that are saved to a survey."""

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

import estimators
from estimators import Method
from surveys.forms.calculator import CalculatorForm, inputs_as_text
from surveys.forms.workflow import SaveCalculationForm
from surveys.models import Survey
from surveys.services.access import Action
from surveys.services.calculator.saved import remove_calculation, save_calculation
from surveys.views.calculator import render_calculator
from surveys.views.rules import signed_in, signed_in_user, survey_page


def _method(name: str) -> Method:
    if name not in estimators.METHODS:
        raise Http404
    return estimators.METHODS[name]


@signed_in
def save(request: HttpRequest, name: str) -> HttpResponse:
    if request.method != "POST":
        return redirect("calculator", name)
    method = _method(name)
    typed: Mapping[str, Any] = request.POST.dict()
    calculator = CalculatorForm(method, typed)
    form = SaveCalculationForm(request.POST, user=signed_in_user(request), title=method.title)
    if form.is_valid() and calculator.calculate():
        with form.showing_errors():
            saved = save_calculation(
                user=signed_in_user(request),
                method=name,
                inputs=calculator.inputs,
                **form.cleaned_data,
            )
            messages.success(request, f"“{saved}” is saved, and is part of this report.")
            return redirect("report", saved.survey.uuid)
    return render_calculator(request, CalculatorForm(method, typed), save_form=form)


@survey_page(Action.VIEW)
def reopen(request: HttpRequest, survey: Survey, calculation_id: UUID) -> HttpResponse:
    saved = get_object_or_404(survey.calculations, uuid=calculation_id)
    form = CalculatorForm(_method(saved.method), inputs_as_text(saved.inputs))
    return render_calculator(request, form, saved=saved)


@survey_page(Action.ENTER)
@require_POST
def remove(request: HttpRequest, survey: Survey, calculation_id: UUID) -> HttpResponse:
    saved = get_object_or_404(survey.calculations, uuid=calculation_id)
    try:
        remove_calculation(user=signed_in_user(request), calculation=saved)
        messages.success(request, f"“{saved}” is removed. History can undo that.")
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    return redirect("report", survey.uuid)
