from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray

from engine import PluviscopeError, Sampling, cached_fit, load_fit, predict, save_fit
from engine.base.arrays import in_single_precision
from engine.heavy_rain.fitting import cache, store
from tests.support import networks

SHORT = Sampling(warmup=50, draws=20, max_draws=20)


@pytest.fixture
def saved(small_fit, tmp_path):
    save_fit(small_fit, tmp_path / "fit.nc")
    return tmp_path / "fit.nc"


def test_a_saved_fit_is_enough_to_predict(small_fit, saved):
    read = load_fit(saved)
    assert predict(read, -9.8, -49.9).annual.years == predict(small_fit, -9.8, -49.9).annual.years
    for name in ("model", "priors", "sampling", "seed", "sweeps", "seconds", "notes"):
        assert getattr(read, name) == getattr(small_fit, name)
    np.testing.assert_array_equal(read.events.status, small_fit.events.status)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_arviz_opens_a_fit_and_finds_the_same_diagnostics(small_fit, saved):
    import arviz

    data = arviz.from_netcdf(saved)
    rhat, ess = arviz.rhat(data), arviz.ess(data, method="bulk")
    assert max(float(rhat[name].max()) for name in small_fit.posterior) == pytest.approx(small_fit.diagnostics.max_rhat)
    assert min(float(ess[name].min()) for name in small_fit.posterior) == pytest.approx(small_fit.diagnostics.min_ess)


def resaved(path, **packing):
    """As xarray writes it, with the gauges for the first axis."""
    with xarray.open_datatree(path, engine="h5netcdf") as tree:
        tree = tree.load()
    tree["posterior"] = tree["posterior"].to_dataset().transpose("station", ...)
    tree.to_netcdf(path, engine="h5netcdf", encoding={"/posterior": {"beta": packing}})


def test_a_fit_that_another_program_saved_again_has_the_same_draws(small_fit, saved):
    resaved(saved)
    read = load_fit(saved)
    assert read.events.stations.ids == small_fit.events.stations.ids
    for name, draws in small_fit.posterior.items():
        np.testing.assert_array_equal(read.posterior[name], draws)


def newer(path):
    with h5py.File(path, "r+") as file:
        file.attrs["pluviscope_fit_format"] = 99


def without_beta(path):
    with h5py.File(path, "r+") as file:
        del file["posterior/beta"]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (Path.unlink, "There is no file"),
        (lambda path: path.write_text("date,g1"), "not a Pluviscope fit, or it is damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:20000]), "damaged"),
        (without_beta, "damaged"),
        (lambda path: resaved(path, dtype="i2", scale_factor=1e-3, _FillValue=-1), "damaged"),
        (lambda path: xarray.Dataset({"a": 1}).to_netcdf(path, engine="h5netcdf"), "but not a Pluviscope fit"),
        (newer, "fit format 99.*Upgrade"),
    ],
)
def test_a_file_that_is_no_fit_is_named(saved, spoil, message):
    spoil(saved)
    with pytest.raises(PluviscopeError, match=message):
        load_fit(saved)


def test_a_failed_write_keeps_the_old_file(small_fit, saved, monkeypatch):
    def half_written(fit, file):
        file.attrs["half"] = 1
        raise OSError(28, "No space left on device")

    before = saved.read_bytes()
    monkeypatch.setattr(store, "_write", half_written)
    with pytest.raises(PluviscopeError, match="No space left"):
        save_fit(small_fit, saved)
    assert saved.read_bytes() == before
    assert list(saved.parent.iterdir()) == [saved]


@pytest.fixture
def is_computed(tmp_path, monkeypatch):
    monkeypatch.setenv("PLUVISCOPE_CACHE", str(tmp_path / "cache"))
    usual = networks.events(networks.seasonal_rain(2, years=2))

    def run(events=usual, sampling=SHORT, **options):
        reports = []
        cached_fit(events, "hawkes", sampling=sampling, progress=lambda *report: reports.append(report), **options)
        return bool(reports)

    run.events = usual
    return run


@pytest.mark.slow
def test_the_cache_is_keyed_by_data_settings_and_version(is_computed, monkeypatch):
    events = is_computed.events
    assert is_computed()
    assert not is_computed()
    assert not is_computed(priors="cautious")
    assert is_computed(seed=1)
    assert is_computed(priors="paper")
    assert is_computed(sampling=replace(SHORT, warmup=60))
    assert is_computed(replace(events, status=events.status[::-1]))
    assert is_computed(replace(events, stations=networks.stations([1, 2], [30, 30])))
    monkeypatch.setattr(cache, "__version__", "99")
    assert is_computed()


def test_a_damaged_or_unwritable_cache_only_costs_time(is_computed, tmp_path, monkeypatch):
    is_computed()
    (stored,) = (tmp_path / "cache" / "fits").iterdir()
    stored.write_bytes(b"damaged")
    assert is_computed()
    assert not is_computed()
    monkeypatch.setenv("PLUVISCOPE_CACHE", str(stored))
    assert is_computed()


def test_a_full_cache_drops_the_oldest_fit(is_computed, tmp_path, monkeypatch):
    is_computed(seed=1)
    (stored,) = (tmp_path / "cache" / "fits").iterdir()
    monkeypatch.setattr(cache, "MOST_BYTES", 1.5 * stored.stat().st_size)
    is_computed(seed=2)
    assert not stored.exists()
    assert not is_computed(seed=2)


def test_large_draws_take_half_the_room_only_where_that_loses_nothing(small_fit, tmp_path):
    exact = np.random.default_rng(0).random((4, 26_000, 5))
    for draws, bytes_each in ((in_single_precision(exact), 4), (exact, 8), (in_single_precision(1e-60 * exact), 8)):
        save_fit(replace(small_fit, posterior={"beta": draws}), tmp_path / "fit.nc")
        with h5py.File(tmp_path / "fit.nc") as file:
            assert file["posterior/beta"].dtype.itemsize == bytes_each
            np.testing.assert_array_equal(file["posterior/beta"], draws)
        assert draws.min() > 0


def test_a_small_file_that_claims_huge_arrays_is_refused_unread(saved):
    with h5py.File(saved, "r+") as file:
        file.create_dataset("huge", (10**5, 10**5), "f8", chunks=(10, 10))
    with pytest.raises(PluviscopeError, match="damaged"):
        load_fit(saved)
