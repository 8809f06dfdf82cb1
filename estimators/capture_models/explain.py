"""The working and the plots of the capture models."""

from collections.abc import Iterator

from estimators.display import Plot, Series, Step
from estimators.measures import numbered
from estimators.result import Result
from estimators.text import added, estimate_steps, figure, limit_steps, variance_steps, whole

_LIKELIEST = "N maximises lnΓ(N+1) − lnΓ(N−n+1) + "
_CONDITIONAL_VARIANCE = "Var = Σ(1 − P)/P² + g′Vg"
# Each method's estimate and variance.
_FORMULAS = {
    "m0": (_LIKELIEST + "S ln p + (tN − S) ln q", "Var = N/(1/qᵗ − t/q + t − 1)"),
    "mt": (_LIKELIEST + "Σ[nⱼ ln pⱼ + (N − nⱼ) ln qⱼ]", "Var = N/(1/Πqⱼ − Σ1/qⱼ + t − 1)"),
    "mb": (_LIKELIEST + "n ln p + (tN − M − n) ln q", "Var = Nqᵗ(1−qᵗ)/((1−qᵗ)² − t²p²qᵗ⁻¹)"),
    "chao": ("N = n + f₁²/(2f₂)", "Var = f₂(r⁴/4 + r³ + r²/2), r = f₁/f₂"),
    "jackknife": (
        "N lies between the first order with χ² < 3.84 and the order before",
        "Var = ΣπₖVₖ + Σπₖ(Nₖ − ΣπN)², where πₖ is the chance of choosing order k",
    ),
    "sample_coverage": ("N = (n + f₁γ²)/C", "Var = Σyg² − (Σyg)²/N, g = ∂N/∂y"),
    "huggins": (
        "N = Σ1/P, where P is a fish's chance of being caught at all",
        _CONDITIONAL_VARIANCE,
    ),
}
_CHANCES = {"m0": "p = S/(tN)", "mt": "pⱼ = nⱼ/N", "mb": "p = n/(tN − M)"}
_MOST_POINTS = 200


def history_working(result: Result) -> list[Step]:
    details, seen = result.details, whole(result.minimum)
    caught = details["caught"]
    estimate, variance = _FORMULAS[result.method]
    steps = [
        Step("Occasions", "t", "", str(len(caught))),
        Step("Different fish", "n", added(map(whole, details["first_caught"])), seen),
        Step("Captures", "S = Σnⱼ", added(map(whole, caught)), whole(sum(caught))),
    ]
    if result.estimate is None:
        return steps + estimate_steps(result, estimate, "")
    steps += _model_steps(result)
    steps += estimate_steps(result, estimate, _substituted(result))
    steps += variance_steps(result, variance, "")
    if factor := details.get("limit_factor"):
        unseen = figure(result.estimate - result.minimum)
        formula = "n + f₀/K to n + f₀K, with f₀ = N − n and K = exp(z√ln(1 + Var/f₀²))"
        steps += limit_steps(result, formula, f"f₀ = {unseen}, K = {figure(factor)}")
    else:
        steps += limit_steps(result, "n to N + z·SE, or + the Poisson limit of 0 if more", "")
    if "aic" in details:
        steps.append(Step("AIC", "2 × parameters − 2 ln L", "", f"{details['aic']:,.1f}"))
    return steps


def _model_steps(result: Result) -> Iterator[Step]:
    details = result.details
    if chances := details.get("capture_chances"):
        shown = ", ".join(figure(p, 3) for p in (chances if result.method == "mt" else chances[:1]))
        yield Step("Chance of capture", f"{_CHANCES[result.method]}, q = 1 − p", "", shown)
    if "recapture_chance" in details:
        formula = "c = (S − n)/M, where M adds up the marks at large on each occasion"
        yield Step("Chance of recapture", formula, "", figure(details["recapture_chance"], 3))
    for order, row in enumerate(details.get("orders", ()), 1):
        test = f"χ² against the next = {figure(row['test'], 3)}" if row["test"] else ""
        yield Step(f"Order {order}", "Nₖ = Σaₖᵣfᵣ", test, whole(row["estimate"]))
    if "coverage" in details:
        numbers = f"1 − {whole(details['times_caught'][0])}/{whole(sum(details['caught']))}"
        yield Step("Coverage", "C = 1 − f₁/S", numbers, figure(details["coverage"]))
        formula = "γ² = (n/C)·Σk(k−1)fₖ/(S² − Σnⱼ²) − 1, or 0 if that is less"
        yield Step("Variation between fish", formula, "", figure(details["cv"] ** 2))
    if "curve" in details:
        yield Step("Curve", "logit p in length", "", details["curve"].replace("_", " "))


def _substituted(result: Result) -> str:
    details, seen = result.details, whole(result.minimum)
    once, twice = map(whole, details["times_caught"][:2])
    if result.method == "chao":
        return f"{seen} + {once}²/(2 × {twice})"
    if result.method == "sample_coverage":
        return f"({seen} + {once} × {figure(details['cv'] ** 2)})/{figure(details['coverage'])}"
    return ""


def shared_working(result: Result) -> list[Step]:
    samples = result.details["samples"]
    formula = "N = ΣT/P, where P is the chance of capture in a sample's passes"
    steps = [
        Step(
            "Fish caught", "ΣT", added(whole(s["minimum"]) for s in samples), whole(result.minimum)
        )
    ]
    if result.estimate is None:
        return steps + estimate_steps(result, formula, "")
    for group, chance in {s["group"]: s["capture_probability"] for s in samples}.items():
        label = "Chance of capture on the first pass" + (f", {group}" if group else "")
        steps.append(Step(label, "p maximises Σ(Σcⱼ ln πⱼ − T ln P)", "", figure(chance, 3)))
    terms = added(f"{whole(s['minimum'])}/{figure(s['chance_seen'], 3)}" for s in samples)
    steps += estimate_steps(result, formula, terms)
    steps += variance_steps(result, _CONDITIONAL_VARIANCE, "")
    if spread := result.details["spread"]:
        test = f"χ² = {figure(spread['statistic'], 3)} on {spread['df']} degrees of freedom"
        steps.append(Step("Spread between samples", "SD of logit p", test, figure(spread["sd"], 2)))
    widened = f"SE with the spread = {figure(result.details['widened_se'])}"
    return steps + limit_steps(
        result, "ΣT + negative binomial limits of the fish not caught", widened
    )


def occasions_plot(result: Result) -> Plot | None:
    details = result.details
    if result.estimate is None:
        return None
    chances, caught = details["capture_chances"], details["caught"]
    # Mb takes its estimate from the new fish, and Mt fits the whole catch exactly.
    label, counts = ("Fish caught", caught)
    expected = [result.estimate * p for p in chances]
    if result.method != "m0":
        label, counts, left = "New fish", details["first_caught"], result.estimate
        for occasion, p in enumerate(chances):
            expected[occasion], left = left * p, left * (1 - p)
    series = (
        Series(label, "bars", numbered(counts), tuple(counts)),
        Series("Expected", "line", numbered(counts), tuple(expected)),
    )
    caption = "Bars far from the line mean that the model does not fit."
    return Plot(f"{label} against the model", "Occasion", "Fish", series, caption)


def times_plot(result: Result) -> Plot | None:
    if result.estimate is None:
        return None
    times = result.details["times_caught"]
    times = times[: max(k for k, fish in enumerate(times, 1) if fish)]
    series = (
        Series("Counted", "bars", numbered(times), tuple(times)),
        Series("Never caught, estimated", "points", (0,), (result.estimate - result.minimum,)),
    )
    caption = "The more fish were caught only once, the more were never caught."
    return Plot("How often fish were caught", "Times caught", "Fish", series, caption)


def length_plot(result: Result) -> Plot | None:
    rows = result.details.get("by_length", ())
    if len(rows) < 2:
        return None
    rows = [*rows[: -1 : len(rows) // _MOST_POINTS + 1], rows[-1]]
    lengths, chances = (tuple(row[key] for row in rows) for key in ("length", "chance_seen"))
    series = (Series("Fitted chance", "line", lengths, chances),)
    caption = "Each fish that was caught stands for 1 ÷ this chance."
    return Plot("Catchability by length", "Length", "Chance of being caught", series, caption)


def samples_plot(result: Result) -> Plot | None:
    if result.estimate is None:
        return None
    rows = result.details["samples"]
    sizes, lower, upper = (tuple(r[key] for r in rows) for key in ("estimate", "lower", "upper"))
    series = (Series("Population", "points", numbered(rows), sizes, lower, upper),)
    caption = "A sample with fewer passes has wider limits."
    return Plot("The population of each sample", "Sample", "Population (fish)", series, caption)
