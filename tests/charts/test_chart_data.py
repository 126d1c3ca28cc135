"""What the charts draw, and where, from tables that are written out by hand."""

from math import expm1, log, nan

import altair as alt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from perio_dash.charts import agreement, bias, model, mouth
from perio_dash.models.model import PriorView
from perio_dash.study.teeth import SITES
from tests.by_hand import NORMAL, classes_with

COLOURS = {"A": "red", "B": "blue", "S": "grey"}


@pytest.fixture(autouse=True)
def unvalidated():
    """Checking each piece against Vega-Lite's schema takes most of the time."""
    with alt.utils.schemapi.debug_mode(False):
        yield


class Layer:
    """A layer's mark, its channels, and the rows that it draws."""

    def __init__(self, layer, data):
        self.mark = layer.mark if isinstance(layer.mark, str) else layer.mark.type
        self.style = {} if isinstance(layer.mark, str) else layer.mark.to_dict(validate=False)
        self.rows = data if layer.data is alt.Undefined else layer.data
        self.channels = layer.encoding.to_dict(validate=False, context={"data": self.rows})
        for step in layer.transform or []:
            self.rows = self.rows.query(str(step.filter).replace("datum.", "").replace("===", "=="))

    def __getitem__(self, channel):
        """The values along a channel."""
        encoding = self.channels[channel]
        return [encoding["datum"]] if "datum" in encoding else self.rows[encoding["field"]].tolist()


def layers(chart):
    parts = chart.layer if isinstance(chart, alt.LayerChart) else [chart]
    for part in parts:
        if part.transform is alt.Undefined:
            part.transform = []
    return [Layer(part, chart.data) for part in parts]


def test_bias_by_depth_is_a_line_in_its_band_beside_zero_and_any_truth():
    table = pd.DataFrame({"examiner": ["B"], "depth": 5, "estimate": -1, "lower": -2, "upper": -0.5})
    band, line, zero = layers(bias.depth_bias_chart(table, COLOURS))
    assert [band["y"], band["y2"], line["x"], line["y"], zero["y"]] == [[-2], [-0.5], [5], [-1], [0]]
    assert line.channels["color"]["scale"] == {"domain": ["B"], "range": ["blue"]}
    assert layers(bias.depth_bias_chart(table.assign(truth=-1.2), COLOURS))[-1]["y"] == [-1.2]


def test_zones_are_in_percent():
    zones = pd.DataFrame(
        {"arch": ["lower", "", ""], "tooth_type": ["molars", "", ""], "site": ["DL", "", "B"], "sites": 9}
    ).assign(estimate=np.log([0.6, 1.25, 0.999]), lower=log(0.5), upper=log(2))
    cells, text = layers(bias.zone_chart(zones))
    assert (cells["x"], cells["y"]) == (["DL", "any site", "B"], ["lower molars", "any tooth", "any tooth"])
    assert cells["color"] == pytest.approx([-40, 25, -0.1]) and text["text"] == ["-40%", "+25%", "0%"]
    assert cells.rows.loc[0, ["lower", "upper"]].tolist() == pytest.approx([-50, 100])
    assert (
        cells.channels["y"]["sort"][0] == "upper front teeth"
        and "lower molars" in cells.channels["y"]["sort"]
    )


def curves(layer):
    return dict(list(layer.rows.groupby("label")))


def is_normal(curve, mean, sd):
    middle = np.average(curve["beta"], weights=curve["density"])
    gap = curve["density"] - stats.norm.pdf(curve["beta"], mean, sd)
    return abs(middle - mean) < 0.002 and gap.abs().max() < 0.15


def test_each_class_is_drawn_at_its_bias_with_its_own_sites():
    own = classes_with([1, 2, 1, 2, 1], 0.2 + 0.1 * NORMAL, -0.5 + 0.1 * NORMAL)
    _, sites, means, zero = layers(bias.class_density_chart(own, [1, 2]))
    assert is_normal(curves(means)["Class 1 (3 sites)"], 0.2, 0.1)
    assert is_normal(curves(means)["Class 2 (2 sites)"], -0.5, 0.1)
    assert set(curves(sites)["Class 2 (2 sites)"]["curve"]) == {1, 3} and zero["x"] == [0]
    _, site, _, _ = layers(bias.class_density_chart(own, [1], 0))
    assert set(site["detail"]) == {0} and is_normal(site.rows, 0.2, 0.1)


@pytest.mark.parametrize("ends", [(-0.5, 0.2), (-0.05, 0.05), (-2.4, 1.9)])
def test_ticks_of_bias_are_round_percentages_spread_over_the_axis(ends):
    own = classes_with([1, 1, 2, 2], *ends)
    ticks = layers(bias.class_density_chart(own, [1]))[0].channels["x"]["axis"]["values"]
    fives = [100 * expm1(tick) / 5 for tick in ticks]
    assert fives == pytest.approx(np.round(fives)) and 0 in ticks
    assert own.axis[0] <= ticks[0] <= 0.6 * ends[0] and 0.6 * ends[1] <= ticks[-1] <= own.axis[-1]
    assert np.diff(ticks).min() > np.ptp(own.axis) / 15


def test_constant_biases_share_an_axis_that_holds_them_all():
    owns = [
        classes_with([1], 0.5 + 0.1 * NORMAL),
        classes_with([1], -0.4 + 0.1 * NORMAL, examiner="B"),
    ]
    _, lines, zero = layers(bias.constant_bias_chart(owns, COLOURS))
    assert is_normal(curves(lines)["A"], 0.5, 0.1) and is_normal(curves(lines)["B"], -0.4, 0.1)
    assert zero["x"] == [0]


def test_a_result_is_drawn_against_alpha():
    table = pd.DataFrame({"examiner": "A", "alpha": [0.5, 8], "kappa_w": [0.7, 0.8]})
    (line,) = layers(bias.alpha_chart(table, "kappa_w", "Kappa", COLOURS))
    assert (line["x"], line["y"], line.channels["color"]["scale"]["domain"]) == ([0.5, 8], [0.7, 0.8], ["A"])


MODELLED = pd.DataFrame(
    [
        ("B", "", "kappa_w", 0.9, 0.85, 0.95),
        ("A", "", "kappa_w", 0.8, 0.75, 0.85),
        ("A", "B", "kappa_w", 0.5, 0.4, 0.6),
        ("A", "B", "exact", 50, 40, 60),
    ],
    columns=["first", "second", "index", "estimate", "lower", "upper"],
)
TRUE = pd.DataFrame({"first": ["A", "B"], "second": "B", "index": "kappa_w", "truth": [0.55, 0.99]})


def panels(**sources):
    made = agreement.agreement_panels(sources, {"kappa_w": "Weighted kappa", "exact": "Exact"}, COLOURS, "A")
    return [layers(panel) for panel in made]


def test_each_panel_has_its_own_index_and_pairs_take_the_trainees_colour():
    (limits, points), (_, exact) = panels(Model=MODELLED)
    assert points.channels["y"]["scale"]["domain"] == ["A – B", "A – true depth", "B – true depth"]
    assert list(zip(points["y"], points["color"], points["x"], limits["x"], limits["x2"], strict=True)) == [
        ("B – true depth", "B", 0.9, 0.85, 0.95),
        ("A – true depth", "A", 0.8, 0.75, 0.85),
        ("A – B", "B", 0.5, 0.4, 0.6),
    ]
    assert exact["x"] == [50]
    assert [panel.channels["tooltip"][-1]["format"] for panel in (points, exact)] == [".3f", ".1f"]


def test_each_source_has_its_own_marks_and_truth_adds_no_pair():
    observed = MODELLED[2:].assign(estimate=0.45)
    _, modelled, _, seen = panels(Model=MODELLED, Observed=observed)[0]
    assert modelled.style["yOffset"] < 0 < seen.style["yOffset"]
    truth, _, modelled, _, seen = panels(Model=MODELLED[2:], Observed=observed, Truth=TRUE)[0]
    assert (truth["x"], modelled["x"], seen["x"]) == ([0.55], [0.5], [0.45])
    (alone,) = panels(Truth=TRUE)[0]
    assert alone["x"] == [0.55, 0.99]


@pytest.mark.parametrize(("second", "title"), [("S", "S's reading (mm)"), ("A", "A's repeat (mm)")])
def test_joint_readings_put_the_first_examiner_across(second, title):
    table = pd.DataFrame({"one": [2], "other": [3], "count": [7]})
    cells, text = layers(agreement.joint_heat_map(table, "A", second))
    assert (cells["x"], cells["y"], text["text"], cells.channels["y"]["title"]) == ([2], [3], [7], title)
    assert [cells.channels[axis]["scale"]["domain"] for axis in "xy"] == [[2, 3], [3, 2]]


def test_groups_are_bars_from_zero_and_readings_are_shares():
    table = pd.DataFrame({"group": ["molars"], "gap": -0.3, "pairs": 9})
    bars, zero = layers(agreement.grouped_agreement(table, "gap", "Gap", "Teeth", "red"))
    assert (bars["y"], bars["x"], zero["x"]) == (["molars"], [-0.3], [0])
    (line,) = layers(
        agreement.reading_histogram(pd.DataFrame({"examiner": ["A"], "depth": 3, "share": 40}), COLOURS)
    )
    assert (line["x"], line["y"]) == ([3], [40])


@pytest.mark.parametrize(("discrete", "mark"), [(True, "bar"), (False, "area")])
def test_a_prior_is_drawn_as_bars_or_a_density(discrete, mark):
    curve = pd.DataFrame({"Classes": [1, 2], "Chance": [0.3, 0.7]})
    (layer,) = layers(model.prior_chart(PriorView("Prior", (), curve, discrete)))
    assert (layer.mark, layer["x"], layer["y"]) == (mark, [1, 2], [0.3, 0.7])


@pytest.mark.parametrize(
    ("measure", "title", "gap", "lower", "upper"),
    [
        ("loo", "LOO behind best", [20, 0], [14, 0], [26, 0]),
        ("dic3", "DIC₃ above lowest", [0, 7], [0, 7], [0, 7]),
    ],
)
def test_models_are_drawn_by_how_far_they_are_behind(measure, title, gap, lower, upper):
    table = pd.DataFrame(
        {"model": [1, 2], "elpd_diff": [-20, 0], "elpd_diff_se": [3, 0], "dic3_diff": [0, 7]}
    )
    zero, limits, points = layers(model.comparison_chart(table, 2, measure))
    assert (zero["x"], points["x"], limits["x"], limits["x2"]) == ([0], gap, lower, upper)
    assert points["y"] == ["1: Own noise", "★ 2: Constant bias"]
    assert points["color"] == ["Other models", "Recommended"] and limits.channels["x"]["title"] == title


def test_a_check_marks_the_misfits_among_the_observed_points():
    table = pd.DataFrame(
        {"bin": ["2", "3"], "observed": [9, 30], "lower": 5, "upper": 15, "misfit": [False, True]}
    )
    ranges, points = layers(model.check_chart(table.assign(predicted=10), "readings"))
    assert (ranges["y"], ranges["y2"], points["y"]) == ([5, 5], [15, 15], [9, 30])
    assert points["color"] == ["Observed", "Observed: misfit"]
    assert len(set(points.channels["color"]["scale"]["range"])) == 3


def test_a_trace_is_thinned_and_keeps_each_draw_with_its_chain():
    (lines,) = layers(model.trace_chart(np.arange(3000) + np.array([[10_000], [20_000]]), "μ"))
    rows = lines.rows
    assert (rows["value"] == 10_000 * rows["chain"] + rows["draw"]).all()
    assert 1000 < len(rows) < 5000 and (rows["draw"].min(), rows["draw"].max()) == (0, 2999)


def test_chains_that_never_meet_share_no_ranks():
    lines, even = layers(model.rank_chart(np.arange(200.0).reshape(2, 100)))
    assert lines["color"] == [1] * 20 + [2] * 20 and lines["x"][:20] == [2.5 + 5 * k for k in range(20)]
    assert lines["y"] == [10] * 10 + [0] * 20 + [10] * 10 and even["y"] == [5]


def test_the_engines_gap_lies_between_rules_at_the_notable_size():
    table = pd.DataFrame({"quantity": ["Mean"], "gap_in_mcse": 1.5, "compiled": 1, "pymc": 1})
    assert [layer["x"] for layer in layers(model.engine_gap_chart(table, 4))] == [[1.5], [-4], [0], [4]]


@pytest.fixture
def whole_mouth():
    teeth = [10 * quadrant + tooth for quadrant in (1, 2, 3, 4) for tooth in range(1, 9)]
    table = pd.DataFrame([(fdi, site) for fdi in teeth for site in SITES], columns=["fdi", "site"])
    return layers(mouth.summary_chart(table.assign(share=10.0, examined=10, apart=1), "universal"))


def test_the_mouth_is_laid_out_as_a_periodontal_chart(whole_mouth):
    cells = whole_mouth[1].rows
    rows = [row.sort_values("left") for _, row in cells.groupby("top")][::-1]
    upper = [*range(18, 10, -1), *range(21, 29)]
    lower = [*range(48, 40, -1), *range(31, 39)]
    assert [row["fdi"].unique().tolist() for row in rows] == [upper, upper, lower, lower]
    buccal, lingual = (
        ["DB", "B", "MB"] * 8 + ["MB", "B", "DB"] * 8,
        ["DL", "L", "ML"] * 8 + ["ML", "L", "DL"] * 8,
    )
    assert [row["site"].tolist() for row in rows] == [buccal, lingual, lingual, buccal]


def test_sites_do_not_overlap_and_lie_about_the_midlines_beside_their_labels(whole_mouth):
    _, cells, _, _, upright, level = whole_mouth
    row = cells.rows[cells.rows["top"] == cells.rows["top"].max()].sort_values("left")
    edges = row[["left", "right"]].to_numpy().ravel()
    assert (np.diff(edges) > 0).all() and edges == pytest.approx(-edges[::-1])
    heights = np.unique(cells.rows[["bottom", "top"]], axis=0)
    assert (np.diff(heights.ravel()) > 0).all()
    assert heights.mean(axis=1) == pytest.approx(sorted(cells.channels["y"]["axis"]["values"]))
    low, high = cells.channels["x"]["scale"]["domain"]
    assert low < edges[0] and edges[-1] < high and upright["x"] == level["y"] == [0]


def test_each_tooth_is_drawn_and_numbered_between_its_sites(whole_mouth):
    _, cells, outlines, numbers, *_ = whole_mouth
    teeth = cells.rows.groupby("tooth", sort=False)
    assert outlines["x"] == pytest.approx((teeth["left"].min() + teeth["right"].max()) / 2)
    for layer in (outlines, numbers):
        assert ((teeth["top"].min() < layer["y"]) & (teeth["bottom"].max() > layer["y"])).all()
    assert numbers["text"][:8] == list("87654321") and outlines["shape"][:8] == [0, 0, 0, 1, 1, 2, 2, 2]
    assert outlines["angle"] == [0] * 16 + [180] * 16


@pytest.mark.parametrize(("singletons", "key"), [(True, ["Class 1", "Singleton"]), (False, ["Class 1"])])
def test_one_mouth_is_coloured_by_class(singletons, key):
    table = pd.DataFrame({"fdi": [11, 12], "site": "B", "label": ["Class 1", "Not examined"], "readings": ""})
    cells = layers(mouth.subject_chart(table.assign(depth=[2.44, nan]), [1], singletons, "fdi"))[1]
    assert cells["color"] == ["Class 1", "Not examined"] and cells.rows["depth"].tolist() == ["2.4 mm", "–"]
    assert cells.channels["color"]["scale"]["domain"] == [*key, "Not examined"]
