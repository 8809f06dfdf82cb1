"""A page for every method of the registry. Nothing is stored, so nobody need sign in."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.csrf import csrf_exempt

import estimators
from estimators import Method
from surveys.forms import calculator_link
from surveys.forms.calculator import CalculatorForm, inputs_as_text, interval_title
from surveys.forms.workflow import SaveCalculationForm
from surveys.models import Species, User
from surveys.services.calculator import answer, guide
from surveys.services.calculator.tables import detail_tables
from surveys.views.rules import public


@public
def index(request: HttpRequest) -> HttpResponse:
    context = {"guide": guide.guide_questions(), "families": guide.methods_by_family()}
    return render(request, "calculator/index.html", context)


@public
@csrf_exempt  # A POST here only carries inputs too long for an address.
def calculator(request: HttpRequest, name: str) -> HttpResponse:
    method = estimators.METHODS.get(name)
    if method is None:
        raise Http404
    try:
        form = _form(request, method)
    except ValidationError as error:
        return render_calculator(request, CalculatorForm(method), link_error=error.message)
    return render_calculator(request, form)


def render_calculator(request: HttpRequest, form: CalculatorForm, **context: Any) -> HttpResponse:
    method = form.method
    path = reverse("calculator", args=[method.name])
    context |= {"method": method, "is_plan": answer.is_plan(method), "path": path}
    if result := form.calculate():
        inputs = form.inputs
        query = calculator_link.query_for(inputs)
        context |= {
            "result": result,
            "answer": answer.explain_result(result),
            "other": answer.result_under_other_convention(result, inputs),
            "tables": detail_tables(result, inputs),
            "interval": result.interval and interval_title(result.interval),
            "notes": form.notes,
            "link": query and request.build_absolute_uri(f"{path}?{query}"),
            "is_example": request.method != "POST" and "example" in request.GET,
            "query": query,
            "relatives": guide.related_methods(method, inputs),
        }
        if isinstance(request.user, User):
            blank = SaveCalculationForm(None, user=request.user, title=method.title)
            context.setdefault("save_form", blank)
            context |= {"input_texts": inputs_as_text(inputs), "all_species": Species.objects.all()}
        # The boxes show the numbers as they were read.
        form = CalculatorForm(method)
        form.initial = {**form.initial, **inputs_as_text(inputs)}
    return render(request, "calculator/method.html", context | {"form": form})


def _form(request: HttpRequest, method: Method) -> CalculatorForm:
    if request.method == "POST":
        return CalculatorForm(method, {name: request.POST[name] for name in request.POST})
    if "example" in request.GET:
        return CalculatorForm(method, inputs_as_text(method.example.inputs))
    if calculator_link.PACKED in request.GET:
        return CalculatorForm(method, calculator_link.unpack(request.GET[calculator_link.PACKED]))
    given = {name: request.GET[name] for name in request.GET}
    has_inputs = any(spec.name in given for spec in method.inputs)
    return CalculatorForm(method, given if has_inputs else None)
