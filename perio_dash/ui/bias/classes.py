"""An examiner's bias classes: their densities, merging them, and what they have in common."""

import numpy as np
import pandas as pd
import streamlit as st

from perio_dash.charts.bias import class_density_chart
from perio_dash.posterior.bias.associations import NO_TEST, associations, class_recovery
from perio_dash.posterior.bias.classes import ALIKE, ExaminerClasses, Merge
from perio_dash.posterior.bias.combinations import HOW_SEARCHED, what_a_class_shares
from perio_dash.posterior.bias.mouths import site_table
from perio_dash.posterior.fit import Fit
from perio_dash.posterior.intervals import quantiles
from perio_dash.report.tables import (
    BEYOND_THE_SCALE,
    Shown,
    beyond_the_scale,
    classes_shown,
    figure,
    plain_shown,
)
from perio_dash.report.wording import SINGLETONS
from perio_dash.ui import widgets
from perio_dash.ui.bias.overview import pick_examiner
from perio_dash.ui.help import HELP
from perio_dash.ui.widgets import md
from perio_dash.ui.workspace import Workspace
from perio_dash.words import count, listed, percent_bias

Key = tuple[str, str, tuple[Merge, ...]]


def picked(work: Workspace, fit: Fit) -> tuple[ExaminerClasses, pd.DataFrame, Key]:
    """The chosen examiner's classes after the merges, their sites, and a key for what follows from them."""
    name = pick_examiner(work, fit)
    key = (fit.key, name, work.project.merges_of(fit))
    own = work.memo(("classes", key), lambda: fit.classes_of(name, key[2]))
    return own, work.memo(("sites", key), lambda: site_table(fit.posterior, own)), key


def _browse(fit: Fit, own: ExaminerClasses, sites: pd.DataFrame, key: Key) -> None:
    def class_name(number: int) -> str:
        return f"Class {number}" if number in own.proper else f"Class {number} (singleton)"

    left, right = st.columns(2)
    number = left.selectbox(
        "Class",
        list(own.sizes),
        index=None,
        placeholder="All but singletons",
        format_func=class_name,
        help=HELP["class"],
        key=f"class {hash(key)}",
    )
    members = [] if number is None else own.members(number).tolist()
    places = sites[["subject", "tooth", "site", "readings"]].to_numpy() if members else np.empty((0, 4))
    position = right.selectbox(
        "One site",
        members,
        index=None,
        placeholder="Choose a class first" if number is None else "None",
        disabled=number is None,
        format_func=lambda p: f"{' '.join(places[p, :3]).strip()}: {places[p, 3]}",
        help=HELP["site"],
        key=f"site {hash(key)} {number}",
    )
    widgets.chart(
        lambda: class_density_chart(own, own.proper if number is None else [number], position),
        ("density", key, number, position),
    )
    if position is None:
        st.caption(
            "Bold curves are the classes; thin ones are some of their sites. A second hump means that "
            "a site could belong to another class."
        )
        return
    depth = fit.posterior.site_depths[own.sites[position]]
    limits = quantiles(own.biases(np.array([position]))[:, 0])
    if words := beyond_the_scale(fit.study, limits[0]):
        st.caption(f"{words} at this site, whose likely true depth is {depth:.1f} mm.")
        return
    median, lower, upper = (percent_bias(min(value, BEYOND_THE_SCALE)) for value in limits)
    st.caption(
        f"Dashed: this site's bias, {median:+.0f}% (95% interval {lower:+.0f}% to {upper:+.0f}%), or "
        f"{depth * median / 100:+.1f} mm at its "
        f"likely true depth of {depth:.1f} mm."
    )


def _merging(work: Workspace, fit: Fit, own: ExaminerClasses, key: Key) -> None:
    merges = work.project.merges_of(fit)
    mine = [k for k, merge in enumerate(merges) if merge.examiner == own.examiner]
    last = max(mine, default=None)
    if len(own.sizes) < 2 and not mine:
        return
    st.subheader("Merge classes", anchor=False)
    closest = work.memo(("closest", key), own.closest_pair)
    suggested = closest[0].classes if closest and closest[1] >= ALIKE else ()
    if closest:
        verdict = "Suggested merge:" if suggested else "No merge is suggested. The most alike are"
        st.markdown(
            f"{verdict} classes {listed(closest[0].classes)}, whose densities overlap by {closest[1]:.0%}."
        )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.multiselect(
            "Classes to merge",
            list(own.sizes),
            suggested,
            format_func="Class {}".format,
            width=340,
            help=HELP["merge"],
            key=f"merge {hash(key)}",
        )
        if st.button("Merge", disabled=len(chosen) < 2) and len(chosen) > 1:
            work.set_merges(fit, [*merges, Merge(own.examiner, tuple(sorted(chosen)))])
            st.rerun()
        if st.button("Undo the last merge", disabled=not mine):
            work.set_merges(fit, [m for k, m in enumerate(merges) if k != last])
            st.rerun()
    if mine:
        st.caption(f"Merged so far: {'; '.join('classes ' + listed(merges[k].classes) for k in mine)}.")


def densities(work: Workspace, fit: Fit) -> None:
    """The paper's Figure 1, to browse and merge."""
    own, sites, key = picked(work, fit)
    singletons = len(own.sizes) - len(own.proper)
    classes = count(len(own.proper), "class", "classes")
    if singletons:
        classes += f" and {count(singletons, 'singleton')}"
    beta, depth = own.table["estimate"].iloc[0], fit.study.typical_depth
    if words := beyond_the_scale(fit.study, beta):
        largest = f"{words.lower()}, whatever the depth"
    else:
        main = percent_bias(beta)
        largest = (
            f"has a bias of {figure(main, '+.0f')}%, or {figure(depth * main / 100, '+.1f')} mm in a "
            f"{depth:g} mm pocket"
        )
    sentence = f"{own.examiner}'s {count(len(own.sites), 'site')} fall into {classes}. The largest {largest}."
    st.markdown(md(sentence))
    _browse(fit, own, sites, key)
    widgets.table(lambda: classes_shown(fit, own.table), "bias classes", key, fit.converged)
    if singletons:
        st.caption(SINGLETONS)
    _merging(work, fit, own, key)


def in_common(work: Workspace, fit: Fit) -> None:
    """How each class differs from the main one."""
    own, _, key = picked(work, fit)
    if len(own.proper) < 2:
        st.markdown(
            md(f"Apart from any singletons, {own.examiner} has one class, so there is nothing to compare.")
        )
        return
    with st.spinner("Comparing the classes"):
        sentences = work.memo(
            ("shared", key), lambda: [what_a_class_shares(fit.posterior, own, n) for n in own.proper[1:]]
        )
        table = work.memo(("associations", key), lambda: associations(fit.posterior, own))
    for sentence in sentences:
        st.markdown(md(sentence))
    st.caption(HOW_SEARCHED)
    st.subheader("One trait at a time", anchor=False)

    def shown() -> Shown:
        columns = {
            "class": ("Class", "d"),
            "sites": ("Sites", "d"),
            "trait": ("Trait", ""),
            "in_class": ("In the class", ".1f"),
        }
        columns |= {
            "in_main": (f"In class {own.main}", ".1f"),
            "p": ("p", ".3f"),
            "p_adjusted": ("Adjusted p", ".3f"),
            "note": ("Note", ""),
        }
        notes = [
            "Tests are GEE clustered by subject, with a small-sample correction; the adjusted p allows "
            "for this examiner's many "
            "comparisons. Depth is the mean of the sites' posterior medians. The classes come from the "
            "same readings, so read p as a guide."
        ]
        notes += [f"{note}: {why}" for note, why in NO_TEST.items() if note in set(table["note"])]
        sensitivity, specificity = class_recovery(fit.study, own)
        if np.isfinite(sensitivity):
            notes.append(
                f"Against the simulation's truth, the classes have a sensitivity of {sensitivity:.0f}% "
                f"and a specificity of {specificity:.0f}%."
            )
        return plain_shown(table, columns, *notes)

    widgets.table(shown, "class traits", key, fit.converged)
