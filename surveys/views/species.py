"""The agency's species list."""

from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from surveys.forms.base import initial_values
from surveys.forms.species import SpeciesForm, standard_forms
from surveys.models import Species
from surveys.services.setup.species import add_species, update_species
from surveys.views.rules import biologists, signed_in, signed_in_user


@signed_in
def species_list(request: HttpRequest) -> HttpResponse:
    form = SpeciesForm(request.POST or None)
    if form.is_valid():
        with form.showing_errors():
            species = add_species(user=signed_in_user(request), **form.cleaned_data)
            messages.success(request, f"Added {species}.")
            return redirect("species")
    return render(request, "species.html", {"form": form, "all_species": Species.objects.all()})


@biologists
def edit_species(request: HttpRequest, species_id: UUID) -> HttpResponse:
    species = get_object_or_404(Species, uuid=species_id)
    name, standards = species.name, standard_forms(request.POST, species)
    form = SpeciesForm(request.POST or None, initial=initial_values(species, SpeciesForm))
    if form.is_valid() and not [each for each in standards if each.errors]:
        values = dict(form.cleaned_data)
        if standards[0].is_bound:
            values["standards"] = [each.cleaned_data for each in standards if each.cleaned_data]
        with form.showing_errors():
            update_species(user=signed_in_user(request), species=species, **values)
            messages.success(request, f"Saved {species}.")
            return redirect("species")
    return render(
        request, "setup/species.html", {"form": form, "name": name, "standards": standards}
    )
