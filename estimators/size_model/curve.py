"""The terms of the catchability curve, and how firmly each is held toward flat."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# Prior standard deviations of the slope and the bend, on the logit scale. Nets may favour middle
# sizes, while electrofishing in a stream takes larger fish ever more readily.
MARKING_SD = (0.6, 0.19)
REMOVAL_SD = (0.4, 0.12)
CLASS_SD = 1.0
# A gear's own curve may depart from the common one by this share of those.
GEAR_SHARE = 1.0
# And a period's, since the gear is not always recorded.
PERIOD_SHARE = 0.4
# A catch of one cohort says little of the curve, which must not grow steep to explain it.
NARROWEST_SPREAD = 0.2
# The curve levels off this many standard deviations out, where a few fish cannot show its shape.
FURTHEST_REACH = 3


class Terms(NamedTuple):
    # By group, sample and term.
    values: Array
    prior_sd: Array


def curve_terms(
    *,
    lengths: Sequence[float | None],
    classes: Sequence[object],
    fish: Array,
    gear_shares: Array,
    periods: Array,
    is_removal: bool,
) -> Terms:
    """Return a quadratic in log length, with a step for each class, such as a sex.

    `lengths`, `classes` and `fish` go by group. `gear_shares` has each gear's share of each
    sample's catch, and `periods` is 0 or 1 for each sample.
    """
    z = _standard_lengths(lengths, fish)
    columns = [z, (z * z - 1) / math.sqrt(2)]
    spreads = list(REMOVAL_SD if is_removal else MARKING_SD)
    kinds = list(dict.fromkeys(classes))
    for kind in kinds if len(kinds) > 1 else ():
        member = np.array([each == kind for each in classes], float)
        columns.append(member - np.average(member, weights=fish))
        spreads.append(CLASS_SD)
    contexts, shares = [np.ones(len(periods))], [1.0]
    for context, share in (
        *((gear, GEAR_SHARE) for gear in gear_shares.T),
        (periods, PERIOD_SHARE),
    ):
        if np.ptp(context) > 1e-9:
            contexts.append(context - context.mean())
            shares.append(share)
    values = np.einsum("cj,tg->gjct", np.array(contexts), np.array(columns))
    return Terms(values.reshape(len(z), len(periods), -1), np.outer(shares, spreads).ravel())


def _standard_lengths(lengths: Sequence[float | None], fish: Array) -> Array:
    """A group with no length is put in the middle."""
    sized = np.array([length is not None for length in lengths])
    logs, weights = np.log([length or 1 for length in lengths]), fish * sized
    if not weights.any():
        return np.zeros(len(lengths))
    centre = np.average(logs, weights=weights)
    spread = max(math.sqrt(np.average((logs - centre) ** 2, weights=weights)), NARROWEST_SPREAD)
    return np.where(sized, FURTHEST_REACH * np.tanh((logs - centre) / spread / FURTHEST_REACH), 0)
