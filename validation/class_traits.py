"""How often the search for what a bias class shares raises a false alarm, and how often it finds a fault."""

import numpy as np
import pandas as pd

from perio_dash import Scenario, fit, simulate
from perio_dash.posterior.bias.classes import ExaminerClasses
from perio_dash.posterior.bias.combinations import shared_traits
from perio_dash.study.study import Study
from perio_dash.study.teeth import DISTOLINGUAL_LOWER_MOLAR
from validation.common import conclude, limits, script_parser, show, spread

BUNCHES = {"site": ["subject", "tooth", "site"], "tooth": ["subject", "tooth"]}
BUNCHES |= {"quadrant": ["subject", "quadrant"], "patient": ["subject"]}
DEEP, MOLARS = "sites that are 4 mm or deeper", str(DISTOLINGUAL_LOWER_MOLAR)
FAULTS = {  # which sites; how many of them are in the class; and how many strays
    "distolingual of lower molars, 10 of 15": (MOLARS, 10, 5),
    "distolingual of lower molars, 5 of 10": (MOLARS, 5, 5),
    "distolingual of lower molars, 3 of 3": (MOLARS, 3, 0),
    "4 mm or deeper, 15 of 20": (DEEP, 15, 5),
    "buccal of upper teeth on the left, 20 of 25": (
        "buccal sites of upper teeth on the patient's left",
        20,
        5,
    ),
}


def _found(study: Study, sites: np.ndarray, members: np.ndarray) -> list[str]:
    classes = 1 + np.isin(np.arange(len(sites)), members)
    own = ExaminerClasses("C", sites, classes, np.empty(0), np.empty(0))
    return [each.words for each in shared_traits(study, study.true_depths(), own, 2)]


def stated_classes(seed: int) -> list[tuple[str, str, list[str]]]:
    """Classes dealt at random or planted among C's sites: what each is, the right name, and those given."""
    rng = np.random.default_rng(seed)
    study = simulate(Scenario(mix="periodontitis", missing_teeth=0.1) if seed % 2 else Scenario(), seed=seed)
    sites = study.slots[0][study.slots[1] == study.examiners.index("C")]
    table = study.sites.iloc[sites].assign(quadrant=lambda t: t["fdi"] // 10)
    rows = []
    for bunch, columns in BUNCHES.items():
        group = table.groupby(columns).ngroup().to_numpy()
        weights = rng.gamma(0.1, size=group.max() + 1)[group] + 1e-9
        members = rng.choice(len(sites), rng.choice([3, 6, 15, 40]), False, weights / weights.sum())
        rows.append((f"random, bunched by {bunch}", "", _found(study, sites, members)))
    places = [DISTOLINGUAL_LOWER_MOLAR.matches(table)] * 3
    places += [study.true_depths()[sites] >= 4, (table["quadrant"] == 2) & table["site"].str.endswith("B")]
    for (name, (words, inside, strays)), of_kind in zip(FAULTS.items(), places, strict=True):
        if of_kind.sum() >= inside:
            members = np.r_[
                rng.choice(np.flatnonzero(of_kind), inside, False),
                rng.choice(np.flatnonzero(~of_kind), strays, False),
            ]
            rows.append((name, words, _found(study, sites, members)))
    return rows


def fitted_classes(seed: int) -> list[tuple[str, str, list[str]]]:
    """The same for the paper's examiners under Model 3, when they have a class beside the main one."""
    made = fit(simulate(seed=seed), 3, seed=seed)
    rows = []
    for name, words in (("A", ""), ("B", DEEP), ("C", MOLARS)):
        own, depths = made.classes_of(name), made.posterior.site_depths
        found = [each.words for n in own.proper[1:] for each in shared_traits(made.study, depths, own, n)]
        if own.proper[1:]:
            rows.append((f"Model 3's, for the paper's {name}", words, found))
    return rows


def main() -> None:
    parser = script_parser(__doc__, 300)
    parser.add_argument("--fits", type=int, default=30, help="studies fitted with Model 3")
    options = parser.parse_args()
    runs = spread(stated_classes, [(k,) for k in range(options.runs)], options.jobs)
    runs += spread(fitted_classes, [(1000 + k,) for k in range(options.fits)], options.jobs)
    rows = [(name, bool(found), right in found) for run in runs for name, right, found in run]
    table = (
        pd.DataFrame(rows, columns=["class", "found", "right"])
        .groupby("class", sort=False)
        .agg(of=("found", "size"), found=("found", "sum"), right=("right", "sum"))
    )
    show("Findings", table.assign(limits=list(map(limits, table["found"], table["of"]))))
    random, planted = table.filter(like="random", axis=0), table.loc[next(iter(FAULTS))]
    conclude(
        {
            "no kind of random class has a finding over 5% of the time": all(
                random.eval("found / of") <= 0.05
            ),
            "10 sites of 15 are named exactly 90% of the time": planted["right"] >= 0.9 * planted["of"],
        }
    )


if __name__ == "__main__":
    main()
