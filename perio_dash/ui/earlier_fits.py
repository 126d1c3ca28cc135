"""Fits that the present priors or settings hide, and the way back to them."""

from collections.abc import Callable, Sequence
from dataclasses import asdict

import streamlit as st

from perio_dash.models.sampling import ENGINE_NAMES
from perio_dash.posterior.fit import Fit
from perio_dash.storage.project import Choices, Task
from perio_dash.ui import fields
from perio_dash.ui.session import session
from perio_dash.ui.widgets import md
from perio_dash.ui.workspace import Workspace
from perio_dash.words import count, listed

SAMPLING = {"engine": "Engine", "chains": "Chains", "draws": "Draws a chain", "seed": "Seed"}


def _settings(choices: Choices, fits: Sequence[Fit]) -> dict[str, str]:
    """All that these fits' models depend on, under the Model page's labels."""
    sampling = asdict(choices.settings)
    sampling |= {"engine": ENGINE_NAMES[sampling["engine"]], "draws": sampling["draws"] or "automatic"}
    found = {label: str(sampling[name]) for name, label in SAMPLING.items()}
    for spec in (choices.spec(number) for number in sorted({fit.model for fit in fits})):
        if spec.model.takes_tooth_effect:
            found["Tooth effect"] = "on" if spec.tooth_effect else "off"
        found |= {label: f"{value:.6g}" for label, value in spec.priors_in_words().items()}
    return found


def _ways_back(work: Workspace) -> list[tuple[Choices, list[Fit]]]:
    """Each set of earlier choices, latest first, with the hidden fits that it would show."""
    project = work.whole.project
    hidden = project.hidden()
    ways = {
        choices: [fit for fit in hidden if choices.would_make(fit)]
        for choices in map(project.choices.back_to, hidden)
    }
    return [
        (choices, fits)
        for choices, fits in ways.items()
        if not any(set(fits) < set(others) for others in ways.values())
    ]


def _offer(work: Workspace, choices: Choices, fits: list[Fit]) -> None:
    project, offered = work.whole.project, session().offered
    if choices in offered:
        return
    offered.append(choices)
    models = sorted({fit.model for fit in fits})
    what = f"Your earlier {'fit' if len(fits) == 1 else 'fits'} of "
    what += f"{'Model' if len(models) == 1 else 'Models'} {listed(models)}"
    if merges := sum(len(project.merges_of(fit)) for fit in fits):
        what += f", with {count(merges, 'merge')},"
    then, now = _settings(choices, fits), _settings(project.choices, fits)
    changes = [
        f"{label}: was {then[label]}, is now {now[label]}."
        for label in then
        if then[label] != now.get(label, then[label])
    ]
    lead = f"{what} {'is' if len(fits) == 1 else 'are'} kept but hidden, because the settings have changed."
    if stuck := [f"Model {fit.model}" for fit in fits if not fit.converged]:
        changes.append(f"Not converged: {listed(dict.fromkeys(stuck))}.")
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(f"{md(lead)}  \n:small[{md(' '.join(changes))}]", width="stretch")
        if st.button("Go back to those settings", key=f"back to {hash(choices)}", disabled=work.busy):
            fields.forget_refusals()
            work.change(choices=choices)
            st.rerun()


def _offer_the_best(work: Workspace, is_missed: Callable[[Fit], bool]) -> None:
    def worth(way: tuple[Choices, list[Fit]]) -> tuple[int, int]:
        missed = [fit for fit in way[1] if is_missed(fit)]
        return sum(fit.converged for fit in missed), len(missed)

    if (ways := _ways_back(work)) and any(worth(best := max(ways, key=worth))):
        _offer(work, *best)


def in_place_of(work: Workspace, tasks: Sequence[Task]) -> None:
    """Beside a button that makes these fits: whether the same were made under other settings."""
    wanted = {(study.digest, spec.model.number) for study, (spec, _) in tasks}
    _offer_the_best(work, lambda fit: (fit.study.digest, fit.model) in wanted)


def with_merges(work: Workspace, shown: Fit) -> None:
    """Beside a fit that has no merges: whether one that it replaced has some."""
    project = work.whole.project
    if not project.merges_of(shown):
        _offer_the_best(work, lambda fit: fit.model == shown.model and bool(project.merges_of(fit)))


def without_successor(work: Workspace) -> None:
    """Whether the present settings leave any model without the fit that it had."""
    project = work.whole.project
    shown = {(fit.study.digest, fit.model) for fit in project.fits if project.choices.would_make(fit)}
    _offer_the_best(work, lambda fit: (fit.study.digest, fit.model) not in shown)


def all_of_them(work: Workspace) -> None:
    """Every set of settings under which a hidden fit was made."""
    ways = _ways_back(work)
    st.caption(
        "Every fit stays with the study. The pages show those that were made under the present priors and "
        f"sampling settings. {'The others are below, latest first.' if ways else 'None is hidden now.'}"
    )
    for choices, fits in ways:
        _offer(work, choices, fits)
