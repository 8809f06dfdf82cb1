"""The Review page, where the biologist compares methods and makes choices."""

from copy import copy
from itertools import groupby
from urllib.parse import urlencode
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from surveys.forms import choices
from surveys.models import ChangedRow, Status, Survey
from surveys.services.access import Action
from surveys.services.analysis.estimate_survey import SurveyEstimates, estimate_survey
from surveys.services.analysis.strata import SpeciesEstimates
from surveys.services.setup import save_choices
from surveys.services.survey_data.choices import AboveChoice
from surveys.services.survey_data.load import load_survey
from surveys.views.rules import render_survey, signed_in_user, survey_page


class _ReviewForms:
    """The survey's forms, and those of one species."""

    def __init__(
        self, post: QueryDict, report: SurveyEstimates, species: SpeciesEstimates | None
    ) -> None:
        traits = report.data.traits
        several_gears = len({lift.gear for lift in report.source.lifts}) > 1
        self.analysis = choices.AnalysisForm(post, report)
        self.method = choices.SurveyMethodForm(post, report) if traits.gives_estimate else None
        self.left_out = choices.LeftOutForm(post, report)
        by_gear = several_gears and traits.can_choose_gear
        self.gear = choices.GearForm(post, report) if by_gear else None
        self.occasions = choices.OccasionForm(post, report) if traits.groups_days else None
        self.strata: list[choices.StratumMethodForm] = []
        self.pools: list[choices.PoolingForm] = []
        self.apportion: choices.ApportionForm | None = None
        self.above: choices.AboveForm | None = None
        if species:
            self._add_species(post, report, species)

    def _add_species(
        self, post: QueryDict, report: SurveyEstimates, species: SpeciesEstimates
    ) -> None:
        name = species.name
        self.strata = [choices.StratumMethodForm(post, report, name, s) for s in species.strata]
        sized = [stratum for stratum in species.strata if stratum.span[1] is not None]
        if sized:
            self.apportion = choices.ApportionForm(post, report, name)
            self.above = choices.AboveForm(post, report, name)
        for _, run in groupby(sized, key=lambda stratum: stratum.span[0]):
            form = choices.PoolingForm(post, report, name, list(run))
            fished = all(map(report.census.has_fish, form.groups))
            if report.estimator.by_size and len(form.groups) > 1 and fished:
                self.pools.append(form)

    def sent(self) -> choices.ReviewForm | None:
        single = (self.analysis, self.method, self.left_out, self.gear, self.occasions)
        every = (*single, self.apportion, self.above, *self.pools, *self.strata)
        return next((form for form in every if form is not None and form.is_bound), None)


def _redirect_to_review(request: HttpRequest, survey: Survey, anchor: str = "top") -> HttpResponse:
    species = request.GET.get("species")
    query = f"?{urlencode({'species': species})}" if species else ""
    return redirect(reverse("review", args=[survey.uuid]) + f"{query}#{anchor}")


def _save(request: HttpRequest, survey: Survey, form: choices.ReviewForm) -> str:
    user = signed_in_user(request)
    if isinstance(form, choices.AnalysisForm):
        save_choices.set_analysis(user=user, survey=copy(survey), **form.cleaned_data)
        return "The settings are saved."
    if decision := form.decision():
        save_choices.save_choice(user=user, survey=survey, decision=decision)
        return f"Saved. {decision.text}"
    if form.current and form.current.uuid:
        save_choices.withdraw_choice(user=user, survey=survey, uuid=form.current.uuid)
    return "The automatic rule applies."


@survey_page(Action.REVIEW)
def review(request: HttpRequest, survey: Survey) -> HttpResponse:
    report = estimate_survey(load_survey(survey))
    by_name = {species.name: species for species in report.species}
    caught = [s for s in report.species if any(map(report.census.has_fish, s.strata[0].groups))]
    wanted = request.GET.get("species", "")
    species = by_name.get(wanted) or next(iter(caught or report.species), None)
    # A form meant for a species that is gone must not land on another.
    meant = not wanted or wanted in by_name
    page = _ReviewForms(request.POST if meant else QueryDict(), report, species)
    form = page.sent()
    if form is not None and form.is_valid():
        with form.showing_errors():
            messages.success(request, _save(request, survey, form))
            in_place = isinstance(form, choices.StratumMethodForm)
            return _redirect_to_review(request, survey, form.anchor if in_place else "top")
    if request.method == "POST":
        why = "The survey changed while the page was open." if form is None else "See the ✕ below."
        messages.error(request, f"Nothing was saved. {why}")
    sizes = report.data.choices.of(AboveChoice, species.name) if species else []
    stale = {stale.decision.uuid for stale in report.stale}
    return render_survey(
        request,
        "choices/review.html",
        survey,
        tab="review",
        report=report,
        species=species,
        page=page,
        above=list(zip(species.above, sorted(sizes, key=lambda c: c.size), strict=True))
        if species
        else [],
        decisions=[(d, d.uuid in stale) for d in report.data.choices.decisions],
        marks=report.data.traits.uses_marks,
        locked=survey.status == Status.APPROVED,
    )


@survey_page(Action.REVIEW)
@require_POST
def withdraw(request: HttpRequest, survey: Survey, choice_id: UUID) -> HttpResponse:
    # The history still has a choice that a double click has just withdrawn.
    if not ChangedRow.objects.filter(row_uuid=choice_id, change__survey=survey).exists():
        raise Http404("The survey has no such choice.")
    try:
        save_choices.withdraw_choice(user=signed_in_user(request), survey=survey, uuid=choice_id)
        messages.success(request, "The choice is withdrawn.")
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    return _redirect_to_review(request, survey)
