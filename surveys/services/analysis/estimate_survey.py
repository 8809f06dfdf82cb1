"""A survey's report: its strata, their estimates and each species' total."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from estimators import Flag, Result
from surveys.models import Convention
from surveys.services.analysis.bycatch import count_catch, without_bycatch
from surveys.services.analysis.data_warnings import survey_flags, weight_flags
from surveys.services.analysis.designs import Estimator, estimator_for, estimator_under
from surveys.services.analysis.ledger import Census
from surveys.services.analysis.strata import SpeciesEstimates, StratumEstimates
from surveys.services.analysis.stratifier import Stratifier
from surveys.services.analysis.tags import Tagging, resolve_tags
from surveys.services.analysis.unmeasured_fish import Apportioning, apportion
from surveys.services.survey_data.choices import KIND_OF, OccasionChoice, Stale, stored_value
from surveys.services.survey_data.size_groups import plain_number
from surveys.services.survey_data.types import Lift, SurveyData


@dataclass(frozen=True)
class SurveyEstimates:
    # With tags restated as marks, counted fish apportioned, and without the lifts that are set
    # aside: not the rows as recorded. `census.recorded` has those lifts too.
    data: SurveyData
    census: Census
    estimator: Estimator
    species: list[SpeciesEstimates]
    flags: list[Flag]
    tagging: Tagging
    apportioning: Apportioning
    # The census before apportioning, in which a size group has only fish known to be its own.
    sized: Census
    # What the report was built from. Only this has the bycatch.
    source: SurveyData
    # The choices that could not be followed. Each has a flag too.
    stale: list[Stale]

    @property
    def left_out(self) -> dict[Lift, str]:
        """Lifts whose catch is in no sample, each with the reason."""
        return self.census.selection.left_out

    @cached_property
    def other_totals(self) -> dict[str, Result]:
        """By species, the total that the other convention would give."""
        if not self.data.traits.gives_estimate:
            return {}
        is_manual = self.data.convention == Convention.MANUAL
        estimator = estimator_under(
            Convention.MODERN if is_manual else Convention.MANUAL, self.census
        )
        stratifier = Stratifier(self.source, estimator, self.sized, self.apportioning)
        # A catchability that is borrowed from other surveys is the same under both.
        return {
            each.name: replace(each.total, convention=estimator.data.convention)
            if each.total.method == "shared_removal"
            else stratifier.species(each.name).total
            for each in self.species
        }

    @property
    def modern_totals(self) -> dict[str, Result]:
        """The totals that a manual report shows beside its own."""
        return self.other_totals if self.data.convention == Convention.MANUAL else {}


def estimate_survey(data: SurveyData) -> SurveyEstimates:
    """Return every stratum's estimates and each species' total, with the survey's flags."""
    targets = without_bycatch(data)
    tagging = resolve_tags(targets)
    apportioning = apportion(tagging.data)
    census = Census(apportioning.data)
    sized = Census(tagging.data) if apportioning.counts else census
    estimator = estimator_for(census)
    stratifier = Stratifier(data, estimator, sized, apportioning)
    species = [stratifier.species(name) for name in census.species]
    stale = [
        *census.selection.stale,
        *estimator.stale(),
        *stratifier.stale,
        *_stale_choices(census),
    ]
    flags = [
        *survey_flags(census, tagging.codes),
        *weight_flags(targets),
        *tagging.flags,
        *apportioning.flags,
        *estimator.flags(),
        *census.selection.flags,
        *stratifier.flags,
        *(choice.flag for choice in stale),
    ]
    return SurveyEstimates(
        census.data, census, estimator, species, flags, tagging, apportioning, sized, data, stale
    )


def _stale_choices(census: Census) -> list[Stale]:
    data = census.data
    stale = [
        Stale(decision, "the survey no longer has that species")
        for decision in data.choices.decisions
        if decision.species and decision.species not in {*census.species, *data.bycatch}
    ]
    stale += [
        Stale(d, "it is bycatch") for d in data.choices.decisions if d.species in data.bycatch
    ]
    if choice := data.choices.one(OccasionChoice):
        if not data.traits.groups_days:
            stale.append(Stale(choice, "this design's occasions are its days or passes"))
        elif choice.reported and not data.traits.estimates_each_occasion:
            stale.append(Stale(choice, "only Jolly-Seber has a choice of occasions to report"))
    return stale


def report_as_dict(report: SurveyEstimates) -> dict[str, Any]:
    """The shape that the API and `fishtally estimate --format json` give."""
    data = report.data
    return {
        "site": data.site,
        "section": data.section,
        **data.water_marks,
        "survey": data.name,
        "design": data.design,
        "convention": data.convention,
        "level": data.level,
        "length_unit": data.length_unit,
        "size_width": plain_number(data.size_width),
        "simulated": data.simulated,
        "flags": [flag.as_dict() for flag in report.flags],
        "choices": [
            {
                "kind": KIND_OF[type(decision)],
                "species": decision.species or None,
                **stored_value(decision),
                "text": decision.text,
                "note": decision.note,
                "followed": all(stale.decision is not decision for stale in report.stale),
            }
            for decision in data.choices.decisions
        ],
        "left_out": [
            {
                "date": lift.day.date.isoformat(),
                "pass": lift.pass_number,
                "gear": lift.gear or None,
                "reason": reason,
            }
            for lift, reason in report.left_out.items()
        ],
        "bycatch": [vars(catch) for catch in count_catch(report.source, sorted(data.bycatch))],
        "species": [
            {
                "species": species.name,
                "strata": [_stratum_as_dict(stratum) for stratum in species.strata],
                "total": species.total.as_dict(),
                "above": [
                    {"size": plain_number(above.size), "total": above.result.as_dict()}
                    for above in species.above
                ],
            }
            for species in report.species
        ],
    }


def total_with_warnings(species: dict[str, Any]) -> dict[str, Any]:
    """A labelled species' total, with one of each of its strata's warnings, so that it does not
    look sound to whoever keeps only the totals. A snapshot's total may lack them."""
    warnings: dict[str, Any] = {}
    for stratum in species["strata"]:
        for flag in stratum["estimates"][stratum["chosen"]]["flags"]:
            if flag["severity"] != "note":
                message = f"{stratum['label']}: {flag['message']}"
                warnings.setdefault(flag["code"], flag | {"message": message})
    own = [flag for flag in species["total"]["flags"] if flag not in warnings.values()]
    return {**species["total"], "flags": [*warnings.values(), *own]}


def report_outline(report: SurveyEstimates) -> dict[str, Any]:
    """Return only the dates, sizes and totals of `report_as_dict`, which run no further method."""
    data = report.data
    species = [
        {
            "species": each.name,
            "total": each.total.as_dict() | {"flags": _flags_behind_total(each)},
            "strata": [
                {
                    "sizes": _sizes(stratum),
                    "ledger": [
                        {"date": entry.occasion.date.isoformat()}
                        for entry in stratum.ledger.entries
                    ],
                }
                for stratum in each.strata
            ],
        }
        for each in report.species
    ]
    about = {"survey": data.name, "convention": data.convention, "length_unit": data.length_unit}
    return about | {"species": species}


def _flags_behind_total(species: SpeciesEstimates) -> list[dict[str, Any]]:
    results = [species.total, *(stratum.result for stratum in species.strata)]
    return [flag.as_dict() for result in results for flag in result.flags]


def _sizes(stratum: StratumEstimates) -> list[float]:
    sizes = sorted({group.size for group in stratum.groups if group.size is not None})
    return [plain_number(size) for size in sizes]


def _stratum_as_dict(stratum: StratumEstimates) -> dict[str, Any]:
    return {
        "sizes": _sizes(stratum),
        "sex": stratum.groups[0].sex or None,
        "ledger": [
            {
                "date": entry.occasion.date.isoformat(),
                "pass": entry.occasion.pass_number,
                "marked": entry.marked,
                "unmarked": entry.haul.unmarked,
                "recaptured": entry.haul.recaptured,
            }
            for entry in stratum.ledger.entries
        ],
        "chosen": stratum.estimates.chosen,
        "reason": stratum.estimates.reason,
        "overruled": stratum.estimates.replaced,
        "pooling": "biologist" if stratum.redrawn else "automatic",
        "apportioned": [
            {
                "size": plain_number(share.group.size or 0),
                "caught": share.caught,
                "share": share.share,
                "result": share.result.as_dict(),
            }
            for share in stratum.shares
        ],
        "estimates": {name: r.as_dict() for name, r in stratum.estimates.by_method.items()},
    }
