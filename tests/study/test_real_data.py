import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import geosite
from geosite.study.loading import load_study
from geosite.study.plan import make_plan
from tests.regions import folds, region
from tests.support import at, canterbury_study, parkfield_study, shared, study, synthetic_profiles

SCORED = ["SA(0.2)", "SA(0.5)", "SA(1.0)", "SA(4.0)"]


def test_parkfield():
    conditioned, published = (geosite.run(parkfield_study(method=method)) for method in ("conditioned", "published"))
    r = conditioned.correlations.query("layer == 'vs30'").set_index("measure")["r"]
    assert_allclose(r[["SA(0.5)", "SA(0.75)", "SA(1.0)", "SA(2.0)"]], [-0.50, -0.70, -0.59, -0.46], atol=0.1)
    of_vs30 = conditioned.validation.query("measure == 'vs30'").set_index("layer")
    assert (of_vs30["rmse"][["vs30", "fused"]] <= 0.33).all()
    ours, papers = (
        result.validation.query("layer == 'fused'").set_index("measure").loc[SCORED].mean(numeric_only=True)
        for result in (conditioned, published)
    )
    assert 0.7 < ours["mean_z2"] < 1.4 and 0.7 < papers["mean_z2"] < 1.4
    assert ours["rmse"] <= 0.95 * papers["rmse"]


def test_parkfield_by_blocks_is_harder_than_by_stations():
    result = geosite.run(parkfield_study(periods=[0.5]) | {"validation": {"block_km": 10}})
    singly, blocks = (
        result.tables[name].set_index(["measure", "layer"]) for name in ("validation", "validation_blocks")
    )
    assert blocks["n"].equals(singly["n"])
    assert blocks.loc[("vs30", "vs30"), "rmse"] > singly.loc[("vs30", "vs30"), "rmse"]


def test_canterbury_at_points_left_out_with_their_twins():
    points = pd.read_csv(shared("canterbury/vs30_points.csv"))
    is_held = folds(points[["easting", "northing"]].to_numpy(), "random") == 0
    held = points[is_held]
    keys = canterbury_study(points[~is_held], "prior") | {"grid": {"resolution_m": 250}}
    maps = geosite.run(keys).maps[["vs30", "vs30_sigma"]].compute()
    error = np.log(at(maps.vs30, held.easting, held.northing) / held.vs30)
    assert np.sqrt(np.mean(error**2)) < 0.8 * np.log(held.vs30).std()
    assert np.mean(np.abs(error) < 1.96 * at(maps.vs30_sigma, held.easting, held.northing)) > 0.88
    assert maps.vs30.max() <= points.vs30.max() + 0.01


def test_bay_mud_stations_do_not_soften_the_north_bays_hills():
    place = region("sfbay")
    plan = make_plan(*load_study(place.study(place.stations, resolution_m=1000)))
    cells = plan.grid.sites(plan.grid.whole)
    slope = np.exp(plan.evidence.layers[0].predictor.values.at(cells).mean[0])
    steep_and_north = (slope > 0.1) & (cells.y > 4_206_000)  # 38° N
    _, vs30 = plan.evidence.fit(conditioned=True)
    estimate = vs30.fused.at(cells.take(steep_and_north))
    assert np.exp(np.median(estimate.mean)) > 500
    assert estimate.total_variance.max() < 0.6**2


def four_layer_study():
    """The record index rounds its positions, so its stations are matched to Table 1's by their distance."""
    table_1, folder = pd.read_csv(shared("parkfield/stations.csv")), shared("records/coalinga1983")
    records = pd.read_csv(folder / "index.csv")[["files", "rjb_km"]]
    records["files"] = [";".join(str(folder / name) for name in names.split()) for names in records["files"]]
    records = records.merge(
        table_1[["station_id", "lon", "lat", "rjb_coalinga_km"]], left_on="rjb_km", right_on="rjb_coalinga_km"
    )
    profiles = {"kind": "profiles", "profiles": synthetic_profiles(table_1, "vs30_sasw_mps"), "stations": table_1}
    keys = parkfield_study(periods=[0.2, 0.5, 1, 4])
    keys["layer"][2:] = [{"kind": "f0", "stations": records}, profiles | {"synthetic": True}]
    return keys


def test_parkfield_with_the_papers_four_layers():
    result = geosite.run(four_layer_study())
    assert result.correlations.groupby("layer")["n"].max().to_dict() == {
        "f0": 8,
        "geology": 34,
        "profiles": 34,
        "slope": 34,
    }
    scores = result.validation.query("measure != 'vs30'").groupby("layer").mean(numeric_only=True)
    assert scores.loc["fused", "rmse"] < scores.loc["mean_only", "rmse"]
    assert 0.7 < scores.loc["fused", "mean_z2"] < 1.4
    assert "synthetic" in result.maps.attrs["title"]


def test_observations_from_record_files_agree_with_the_flatfile():
    scenario = {"magnitude": 6.36, "rake_deg": 90}
    keys = parkfield_study(periods=["PGA"], observed=shared("records/coalinga1983/index.csv")) | {"scenario": scenario}
    flatfile = pd.read_csv(keys["amplification"]["observed"]).rename(columns={"flatfile_rotd50_pga_g": "pga_g"})
    from_files = make_plan(*load_study(keys)).evidence.observations.ln_amplification
    keys["amplification"]["observed"] = flatfile
    assert_allclose(from_files, make_plan(*load_study(keys)).evidence.observations.ln_amplification, atol=0.005)


def bay_area_study():
    profiles = {
        "kind": "profiles",
        "profiles": shared("sfbay/profile_layers.csv"),
        "stations": shared("sfbay/profile_sites.csv"),
    }
    return study({"kind": "slope", "dem": shared("sfbay/dem_30s.tif")}, profiles, periods=["PGA", 0.2, 1])


def test_the_bay_area_profiles():
    result = geosite.run(bay_area_study())
    scores = result.validation.set_index("layer")
    assert scores.loc["fused", "rmse"] < scores["rmse"][["slope", "profiles", "mean_only"]].min()
    assert 0.7 < scores.loc["fused", "mean_z2"] < 1.4
    assert any("70 of 210 profiles end above 30 m" in warning for warning in result.warnings)
    amplification = result.maps.amplification.compute()
    assert 0.4 < amplification.min() < 1 < amplification.max() < 8
