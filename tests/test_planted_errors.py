"""`make plant-errors` is too slow for every run, so check here that its errors still apply."""

import pytest
from plant_errors import ROOT
from planted_errors import PLANTS


@pytest.mark.parametrize("plant", PLANTS, ids=lambda plant: plant.name)
def test_the_error_can_be_planted(plant):
    assert (ROOT / plant.file).read_text(encoding="utf-8").count(plant.right) == 1
    for check in plant.caught_by:
        assert (ROOT / check.split()[0]).exists()
