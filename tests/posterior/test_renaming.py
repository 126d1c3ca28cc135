"""Renaming the examiners, or shuffling the rows, changes no result."""

from dataclasses import asdict, replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from perio_dash import Examiner, Scenario, SiteKind, fit, observed_agreement, simulate
from perio_dash.models.catalogue import MODELS
from perio_dash.posterior import fit as fit_module
from perio_dash.posterior.agreement import predictive
from perio_dash.posterior.bias.associations import associations
from perio_dash.posterior.bias.by_depth import bias_by_depth
from perio_dash.posterior.bias.mouths import site_table
from perio_dash.storage.perio_file import from_bytes, to_bytes
from perio_dash.storage.project import Project
from perio_dash.training.cards import cards
from perio_dash.training.last_fit import scenario_from_fit
from perio_dash.training.rounds.team import Rounds
from tests.by_hand import ANDRADE

WEAK = SiteKind("distal")
TEAM = (Examiner("A", 0.08, site_bias=-0.8, site_kind=WEAK), Examiner("B", 0.2, 0.2), Examiner("S", 0.07))
ROLES = ["A", "B", "S"]
NAMES = st.lists(
    st.from_regex(r"[Hh]?[0-9]{1,2}|[A-C]|é[0-9]", fullmatch=True), min_size=3, max_size=3, unique=True
)


@pytest.fixture(autouse=True)
def short_chains_will_do(monkeypatch):
    monkeypatch.setattr(predictive, "DATA_SETS", 200)
    monkeypatch.setattr(fit_module, "LEAST_ESS", 0)
    monkeypatch.setattr(fit_module, "MOST_RHAT", np.inf)


def fitted_as(names, model, seed):
    study = simulate(Scenario(4, TEAM, missing_teeth=0.5), seed=seed)
    rows = study.readings.sample(frac=1, random_state=len("".join(names)))
    rows = rows.assign(examiner=rows["examiner"].map(dict(zip(ROLES, names, strict=True))))
    return fit(
        replace(study, readings=rows, standard=names[2], truth=None), model, chains=2, draws=30, cache=False
    )


@cache
def results(names, model):
    """Every result, as tables that speak of the roles A, B and S."""
    role = {"": "", **dict(zip(names, ROLES, strict=True))}
    made = fitted_as(names, model, 1)
    made = from_bytes(to_bytes(Project(made.study, fits=(made,))), "x.perio").fits[0]
    posterior = made.posterior

    def by_pair(table):
        pairs = [
            "".join(sorted([role[a], role[b]])) for a, b in zip(table["first"], table["second"], strict=True)
        ]
        return table.drop(columns=["first", "second"]).assign(pair=pairs).sort_values("pair", kind="stable")

    def by_examiner(table):
        return table.assign(examiner=table["examiner"].map(role)).sort_values("examiner", kind="stable")

    def quantity(name):
        kind, _, whose = name.partition("[")
        examiner, _, band = whose[:-1].partition(", ")
        return kind + role[examiner] + band

    all_cards = sorted(cards(made, ANDRADE), key=lambda card: role[card.examiner])
    checks = by_pair(
        made.checks.assign(z=made.checks["z"].abs())[["first", "second", "check", "z", "misfit"]]
    )
    found = {
        "observed": by_pair(observed_agreement(made.study)),
        "predicted": by_pair(made.predicted),
        "long run": by_pair(made.long_run),
        "parameters": made.parameters.assign(
            parameter=made.parameters["parameter"].map(quantity)
        ).sort_values("parameter"),
        "scores": posterior.sites()[["depth", "elpd", "pareto_k", "dic3", "marginal_dic3"]].to_dataframe(),
        "checks": checks.sort_values(["pair", "check", "z"]),
        "verdicts": pd.DataFrame([(card.verdict, card.reason, len(card.cautions)) for card in all_cards]),
        "marks": pd.concat([card.marks for card in all_cards]),
        "findings": pd.DataFrame([(f.sentence, f.evidence) for card in all_cards for f in card.findings]),
    }
    if not made.spec.model.errs_in_proportion:
        fits = [fitted_as(names, model, 2), made]
        rounds = Rounds([each.study for each in fits], fits, ANDRADE)
        found["rounds"] = by_examiner(rounds.figures.drop(columns="standard"))
        team = pd.DataFrame(map(asdict, scenario_from_fit(made).examiners))
        found["last fit"] = by_examiner(team.rename(columns={"name": "examiner"}))
    if made.biased:
        found |= {
            "classes": by_examiner(made.classes()),
            "by depth": by_examiner(bias_by_depth(posterior)),
            "zones": by_examiner(posterior.zones()),
            "site faults": by_examiner(posterior.site_faults()),
        }
    for name in made.biased if made.spec.model.errs_in_proportion else ():
        own = made.classes_of(name)
        found[f"map {role[name]}"] = site_table(posterior, own).drop(columns="readings")
        found[f"traits {role[name]}"] = by_examiner(associations(posterior, own))
    return {name: table.reset_index(drop=True) for name, table in found.items()}


def assert_renaming_changes_nothing(names, model):
    expected, found = results(tuple(ROLES), model), results(tuple(names), model)
    assert found.keys() == expected.keys()
    for name, table in expected.items():
        pd.testing.assert_frame_equal(found[name], table, obj=name, rtol=1e-7)


@settings(max_examples=3)
@given(NAMES)
@example(["H2", "H10", "H9"])
def test_any_names_give_the_same_results(names):
    assert_renaming_changes_nothing(names, 4)


@pytest.mark.parametrize("model", MODELS)
def test_under_every_model(model):
    assert_renaming_changes_nothing(["H10", "H2", "1"], model)


def test_classes_go_to_the_examiner_who_has_them():
    made = fitted_as(("H2", "H10", "S"), 3, 1)
    own = made.classes_of("H2")
    weak = WEAK.matches(made.study.sites.iloc[own.sites])
    assert np.mean(own.classes[weak] != own.main) > 0.8 and np.mean(own.classes[~weak] == own.main) > 0.8


def test_renaming_the_subjects_leaves_the_posterior_within_monte_carlo_error():
    study = simulate(Scenario(4, TEAM, missing_teeth=0.5))
    names = dict(zip(study.subjects, ["P10", "b", "P9", "1"], strict=True))
    renamed = replace(
        study, readings=study.readings.assign(subject=study.readings["subject"].map(names)), truth=None
    )
    one, other = (fit(each, 2, cache=False).parameters for each in (study, renamed))
    assert (abs(one["mean"] - other["mean"]) < 4 * np.hypot(one["mcse_mean"], other["mcse_mean"])).all()
