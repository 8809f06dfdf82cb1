"""The forecast in plain words."""

from surveys.services.progress.forecast.waiting_time import Wait

PLURALS = {
    "day": "days",
    "pass": "passes",
    "size group": "size groups",
    "stratum": "strata",
    "recapture": "recaptures",
}
# A headline does not tell a crew to stay for a group that would take longer than this.
WORTH_WAITING = {"day": 7, "pass": 3}
# A pass is cheap while the block nets are in, and cannot be made up for later.
CHANCE_WORTH_TAKING = {"day": 0.5, "pass": 0.4}
MORE_EFFORT = "More effort needed"


def count_text(number: int, noun: str, between: str = "") -> str:
    return f"{number:,} {between}{noun if number == 1 else PLURALS[noun]}"


def wait_text(wait: Wait | None, unit: str) -> str:
    """Such as "about 3 more days (2 to 6)"."""
    if wait is None:
        return "too few data to say"
    if wait.reached:
        return "reached"
    low, likely, high = wait.span
    if low > wait.horizon:
        return f"unlikely within {count_text(wait.horizon, unit)}"
    if likely > wait.horizon:
        return f"probably over {count_text(wait.horizon, unit)} ({low} at best)"
    text = f"about {count_text(likely, unit, 'more ')}"
    if low == high:
        return text
    return f"{text} ({low} to {f'over {wait.horizon}' if high > wait.horizon else high})"


def brief_text(wait: Wait, unit: str) -> str:
    if wait.likely > wait.horizon:
        return f"over {count_text(wait.horizon, unit)}"
    return f"about {count_text(wait.likely, unit)}"


def waits_within_reach(waits: list[Wait | None], unit: str) -> list[Wait]:
    longest, chance = WORTH_WAITING[unit], CHANCE_WORTH_TAKING[unit]
    return [wait for wait in waits if wait and not wait.reached and wait.chances[longest] >= chance]


def goal_sentence(waits: list[Wait | None], goal: str, unit: str, noun: str = "size group") -> str:
    """Where several groups stand on one goal, without a capital or a full stop."""
    done = sum(bool(wait and wait.reached) for wait in waits)
    if done == len(waits):
        return f"{f'every {noun}' if done > 1 else 'the estimate'} has reached {goal}"
    if not any(waits):
        return "a forecast needs a catch made with marked fish at large"
    if len(waits) == 1:
        return f"to reach {goal}, {wait_text(waits[0], unit)}"
    have = "has" if done == 1 else "have"
    so_far = f"{done} of {count_text(len(waits), noun)} {have} reached {goal}"
    near = waits_within_reach(waits, unit)
    if not near:
        other = "no other" if done else "none"
        longest = count_text(WORTH_WAITING[unit], unit)
        return f"{so_far}, and {other} is likely to get there within {longest}"
    further = min(max(wait.likely for wait in near), WORTH_WAITING[unit])
    expected = round(sum(wait.chances[further] for wait in waits if wait))
    if expected == done:
        return f"{so_far}, and {count_text(further, unit, 'more ')} may bring one more"
    more = count_text(further, unit, "more ")
    return f"{so_far}, and {more} should make that about {count_text(expected, noun)}"


def verdict_text(waits: list[Wait | None], unit: str, *, removal: bool = False) -> str:
    if all(wait and wait.reached for wait in waits):
        return "No more passes needed" if removal else "Target met"
    if not any(waits):
        return "Keep fishing"
    if waits_within_reach(waits, unit):
        return "Another pass is worth making" if removal else "Keep fishing"
    if removal:
        return "Another pass is unlikely to help"
    return "Little more to gain" if any(w and w.reached for w in waits) else MORE_EFFORT
