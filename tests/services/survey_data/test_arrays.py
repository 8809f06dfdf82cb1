"""The arrays add up as a plain loop over the fish does."""

import datetime as dt
from collections import Counter

from hypothesis import given
from hypothesis import strategies as st

from surveys.services.survey_data.arrays import columns_of
from surveys.services.survey_data.types import Day, Fish, Group, Lift

DATE = dt.date(2021, 5, 3)
LIFTS = [Lift(Day(DATE), f"Net {number % 20}") for number in range(40)]
ROWS = st.builds(
    Fish,
    lift=st.sampled_from([None, *LIFTS]),
    date=st.just(DATE),
    group=st.builds(Group, st.sampled_from(["Cisco", "Burbot"]), st.integers(1, 20)),
    marks=st.sampled_from(["", "t"]),
    number=st.sampled_from([0, 1, 3, 10_000_000]),
    length=st.sampled_from([None, 6.5]),
)


@given(st.lists(ROWS, max_size=60), st.booleans())
def test_cells_hold_the_sums_of_a_loop_in_its_order(fish, measured):
    expected = Counter()
    for row in fish:
        counts = row.number and not row.marks and (row.length or not measured)
        if counts and row.lift and row.lift.gear != "Net 0":
            expected[row.lift.gear, row.group] += row.number
    columns = columns_of(fish)
    cells = columns.cells(
        lambda lift: None if lift.gear == "Net 0" else lift.gear,
        lambda kind: None if kind.marks else kind.group,
        having=["length"] if measured else [],
    )
    assert list(cells.numbers()) == list(expected.items())
    assert [fish[at] for at in columns.places_of_losses()] == [f for f in fish if not f.lift]
    ciscoes = [row for row in fish if row.group.species == "Cisco"]
    assert [fish[at] for at in columns.places_of_species("Cisco")] == ciscoes
