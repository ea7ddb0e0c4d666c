"""The lessons' answers must be true of the engine."""

import numpy as np
import pytest

from engine.heavy_rain.evaluation.experiments import TRUE_TREND, clustering, trend_under_prior


def test_excitation_is_found_and_shows_only_in_its_own_year():
    found = clustering(0.5, 6, 0, seed=1)
    assert found.share.mean == pytest.approx(0.5, abs=0.13)
    assert found.after[:3].mean() > 2 * found.other_years[:3].mean()
    years, days = np.nonzero(found.heavy[:, :-1])
    assert found.after[0] == pytest.approx(found.heavy[years, days + 1].mean(), abs=0.005)


def test_a_season_alone_passes_for_excitation():
    found = clustering(0, 4, 1, seed=1)
    assert found.share.low > 0.4
    assert found.after.mean() == pytest.approx(found.other_years.mean(), rel=0.1)


def test_a_narrow_prior_rules_until_the_years_outweigh_it():
    few, many, wide = (trend_under_prior(years, width, seed=1)[1] for years, width in ((5, 0.05), (30, 0.05), (5, 0.5)))
    assert np.quantile(few, 0.95) < TRUE_TREND / 2
    assert few.std() == pytest.approx(0.05, rel=0.2)
    assert many.mean() > 2 * TRUE_TREND / 3
    assert np.quantile(wide, 0.05) < TRUE_TREND < np.quantile(wide, 0.95)
