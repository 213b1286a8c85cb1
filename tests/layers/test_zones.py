import dask
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from pyproj import Geod, Transformer

import geosite
from geosite.examples import groningen
from tests.killed_run import run_until_killed
from tests.peers import soil_table
from tests.support import SOUTH, WEST, at, raster, shared, strips, study

EPICENTRE = {"lon": 6.74, "lat": 53.33}
MODEL = pd.DataFrame({"zone": ["a", "b"], "measure": "SA(1.0)", "f1": [1.0, 0.5], "f2": -0.4, "f3": 0.1}).assign(
    sigma_low=0.2, sigma_high=0.4, rock_low=0.01, rock_high=1.0, reference_vs30_mps=1490
)
ZONES = {"kind": "zones", "polygons": strips("a", "b", "c"), "model": MODEL}
X, Y = WEST + np.array([3e3, 10e3, 17e3]), np.full(3, SOUTH + 5e3)


def published(version, period, zone, magnitude, distance, rock):
    """The equations of the data's SOURCES.md, written out afresh."""
    p = pd.read_csv(shared(f"groningen/af_parameters_v{version}.csv")).rename(columns=str.lower)
    p = p[p["t"] == period].set_index("zone").reindex(zone)
    ln_r, far = np.log(distance), np.log(distance / 3) / np.log(20)
    if version == 7:
        hinge = np.clip(p.ma + (p.mb - p.ma) * far, np.minimum(p.ma, p.mb), np.maximum(p.ma, p.mb))
        small, large = np.minimum(magnitude, hinge), np.maximum(magnitude, hinge)
        f1 = (p.b0 + p.b1 * ln_r) * (small - hinge) + p.a2 * np.log(distance / p.rref) ** 2
        f1 += p.b2 * (small - p.mref2) ** 2 + p.a3 * (large - hinge)
        s1, s2, low, high = p.s1, p.s2, p.xl, p.xh
    else:
        f1 = (p.b0 + p.b1 * ln_r) * np.minimum(magnitude - (p.m1 - (p.m1 - p.m2) * far), 0)
        s1, s2, low, high = p.phis2s_1, p.phi_s2s_2, p.sa_low, p.sa_high
    factor = np.exp(p.a0 + p.a1 * ln_r + f1 + p.f2 * np.log((rock + p.f3) / p.f3))
    return np.clip(factor, p.afmin, p.afmax), s1 + (s2 - s1) * np.clip(np.log(rock / low) / np.log(high / low), 0, 1)


@pytest.mark.parametrize(
    ("version", "column", "magnitude"), [(7, "ID_V6", 4.0), (7, "ID_V6", 6.0), (6, "ID_V6", 4.0), (5, "ID_V4B", 4.0)]
)
def test_the_fields_tables_cell_for_cell(version, column, magnitude):
    polygons, table = shared("groningen/zones_v6.gpkg"), shared(f"groningen/af_parameters_v{version}.csv")
    motion = raster(
        lambda east, north: 1e-3 * 500 ** (east / 6e4), cell=400, crs=28992, west=222e3, south=560e3, side=6e4
    )
    bands = xr.concat([motion, 2 * motion], "band").assign_coords(band=["SA(1.0)", "PGA"])
    layer = {"kind": "zones", "polygons": polygons, "id": column, "model": table, "rock_motion": bands}
    result = geosite.run(
        study(
            layer, periods=["PGA", 1], grid={"like": motion}, scenario={"magnitude": magnitude, "epicentre": EPICENTRE}
        )
    )
    x, y = (axis.ravel() for axis in np.meshgrid(motion.x, motion.y))
    cells = gpd.GeoDataFrame(geometry=gpd.points_from_xy(x, y), crs=28992).sjoin(gpd.read_file(polygons), how="left")
    zone = cells[~cells.index.duplicated()][column].astype(float).to_numpy()
    lon, lat = Transformer.from_crs(28992, 4326, always_xy=True).transform(x, y)
    distance = np.hypot(Geod(ellps="WGS84").inv(lon, lat, 0 * x + 6.74, 0 * x + 53.33)[2] / 1000, 3)
    maps = result.maps.compute()
    for band, (period, times) in enumerate([(0.01, 2), (1, 1)]):
        expected = published(version, period, zone, magnitude, distance, times * motion.to_numpy().ravel())
        assert_allclose(
            [maps.amplification[band].to_numpy().ravel(), maps.sigma[band].to_numpy().ravel()], expected, rtol=1e-6
        )
    assert maps.amplification[0].count() > 8000 and maps.attrs["reference_vs30_mps"] == 1490
    assert any("zones 2813, 3411 have no parameters" in warning for warning in result.warnings) == (version != 5)


def test_weak_motion_unless_the_rock_motion_is_given():
    weak = geosite.run(study(ZONES, scenario={"magnitude": 6, "epicentre": {"lon": -123, "lat": 36}})).maps
    assert_allclose(at(weak.amplification[0], X, Y), np.exp([1, 0.5, np.nan]), rtol=1e-6)
    assert "weak motion" in weak.attrs["motion"]
    strong = geosite.run(study(ZONES | {"rock_motion": 0.1})).maps
    assert_allclose(
        [at(strong.amplification[0], X, Y)[0], at(strong.sigma[0], X, Y)[0]], [np.e * 2**-0.4, 0.3], rtol=1e-6
    )


def test_zones_are_fused_only_through_stated_factors():
    other = {"kind": "vs30", "raster": raster(lambda east, north: 380), "sd_ln": 0.2}
    with pytest.raises(geosite.InputError, match=r"1490 m/s.*rock_factors"):
        geosite.check(study(ZONES, other))
    maps = geosite.run(study(ZONES | {"rock_factors": [0.7]}, other)).maps
    assert_allclose(at(maps.layer_amplification[0, 0], X, Y), 0.7 * np.exp([1, 0.5, np.nan]), rtol=1e-6)
    assert at(maps.amplification[0], X, Y)[2] == pytest.approx(2**0.7)
    assert at(maps.dominant_layer[0], X, Y).tolist() == [1, 1, 2]


def simulated_study(**changes):
    softness = {"a": 0.7, "b": 0.9, "c": 1.6, "d": 1.2}
    parts = [soil_table(4, 6.0).assign(zone=zone) for zone in softness]
    profiles = pd.concat(part.assign(vs_mps=part["vs_mps"] * [*[softness[part["zone"][0]]] * 4, 1]) for part in parts)
    simulation = {
        "profiles": profiles,
        "method": "rvt",
        "motions": 12,
        "realisations": 6,
        "curve_zones": ["a", "b", "c"],
    }
    layer = {"kind": "zones", "polygons": strips(*softness), "rock_motion": 0.2}
    return study(layer, periods=[0.3]) | {"site_response": simulation | {"max_frequency_hz": 10} | changes}


def test_a_simulation_is_saved_as_a_model_that_maps_the_same(tmp_path):
    keys = simulated_study(synthetic=True)
    first = geosite.run(keys, out=tmp_path)
    again = geosite.run(study(keys["layer"][0] | {"model": tmp_path / "zone_model.csv"}, periods=[0.3]))
    for name in ("amplification", "sigma"):  # the first are stored, and so rounded
        stored, computed = (result.maps[name].reset_coords(drop=True) for result in (first, again))
        xr.testing.assert_allclose(stored, computed, rtol=1e-4)
    assert "synthetic" in again.maps.attrs["title"]
    assert f"{first.tables['site_response']['analyses'].sum():,} analyses" in " ".join(geosite.check(keys).split())

    model = first.tables["zone_model"].set_index("zone")
    assert model.groupby("zone")["phi_mrd_from"].first().tolist() == ["runs"] * 3 + ["regression"]
    phi = model.groupby("zone")[["phi_mrd_low", "phi_mrd_high"]].mean()
    assert (phi["phi_mrd_high"] > phi["phi_mrd_low"]).all()
    assert phi["phi_mrd_high"]["a"] > phi["phi_mrd_high"]["d"] > phi["phi_mrd_high"]["c"]
    table_1 = first.tables["zone_uncertainty"].query("intensity == 'high'")
    assert_allclose(
        model["sigma_high"][["a", "b", "c"]], np.maximum(table_1["sigma"], table_1["sigma_gm_vs"]), rtol=1e-6
    )


def test_results_follow_the_seed_and_not_the_number_of_workers():
    def model(workers, seed):
        keys = simulated_study(seed=seed, realisations=2, curve_samples=10, interlayer="partial", motions=10)
        with dask.config.set(num_workers=workers):
            return geosite.run(keys).tables["zone_model"]

    one = model(1, 0)
    assert one.equals(model(3, 0)) and not one.equals(model(1, 1))


def test_scaled_records_as_motions():
    records = [geosite.simulate_record(5, 10, kappa_s=0.03, dt_s=0.01, seed=seed) for seed in range(3)]
    keys = simulated_study(
        records=records, scale_to_pga_g=[0.005, 0.02, 0.1, 0.3], method="time_series", curve_zones=[], realisations=2
    )
    del keys["site_response"]["motions"]
    peak = geosite.run(keys).tables["zone_model"].query("measure == 'PGA'")
    assert_allclose(peak["rock_max"], 0.3)
    assert (peak["f2"] < 0).all() and (peak["f1"] > 0).all()


def test_a_killed_run_resumes(tmp_path, capsys):
    keys = simulated_study(realisations=2, curve_samples=10, motions=10)
    run_until_killed(keys, tmp_path, batches=6)
    resumed = geosite.run(keys, out=tmp_path, progress=True).tables["zone_model"]
    assert "resuming with" in capsys.readouterr().err and not (tmp_path / ".geosite-resume").exists()
    fresh = geosite.run(keys).tables["zone_model"]
    pd.testing.assert_frame_equal(resumed, fresh, check_dtype=False, rtol=1e-7)


def test_the_demos_profiles_honour_table_4():
    table, layers = groningen.table_4().set_index("zone"), groningen.profiles()
    velocities = [
        [profile.average_vs_mps(depth) for depth in (5, 10, 30)] for profile in geosite.read_profiles(layers).values()
    ]
    assert_allclose(velocities, table[["vs5", "vs10", "vs30"]], rtol=1e-3)
    assert_allclose(
        layers.query("model == 'darendeli'").groupby("zone")["thickness_m"].sum()[table.index],
        table["clay_thickness_m"],
    )
