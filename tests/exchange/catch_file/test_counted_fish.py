import pytest


@pytest.mark.parametrize("heading", ["length (in)", "size"])
def test_counted_fish_after_as_many_single_ones_are_no_total(read, heading):
    rows = [
        f"Pond,2020-07-01,{number},Bluegill,{size},{count}"
        for number in (1, 2, 3)
        for size, count in [*((4 + n % 5, 1) for n in range(50)), ("", 60 - 10 * number)]
    ]
    found = read("\n".join([f"site,date,pass,species,{heading},count", *rows]))
    assert sum(row.number for row in found.surveys[0].fish) == 3 * 50 + 50 + 40 + 30
    assert not [note for note in found.notes if note.startswith("WARNING")]
