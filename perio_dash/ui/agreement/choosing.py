"""Choosing whose pairs, and which pair, to show."""

import streamlit as st

from perio_dash.agreement.chosen import oriented, shown_pairings
from perio_dash.agreement.pairs import Pairing, pair_label, pair_order
from perio_dash.ui.help import HELP
from perio_dash.ui.workspace import Workspace


def whose_pairs(work: Workspace) -> str | None:
    """In a large study, the examiner whose pairs are wanted; None for the usual pairs."""
    study = work.study
    if not study.is_large:
        return None
    names: list[str | None] = [*study.trainees]
    if study.standard is not None:
        names.insert(0, None)
    everyone = f"Everyone, with {'the key' if study.has_key else 'the standard'} and self"
    return st.selectbox(
        "Show the pairs of", names, format_func=lambda name: name or everyone, width=320, help=HELP["pairs"]
    )


def pairs_shown(work: Workspace, whose: str | None) -> list[Pairing]:
    """In the order for reading. When there are none, the page says so."""
    study = work.study
    pairs = work.memo(
        ("pairs", whose),
        lambda: sorted(shown_pairings(study, whose), key=lambda pair: pair_order(pair[:2], study.standard)),
    )
    if not pairs:
        st.info("No site was read twice by this choice of examiners. Choose another examiner.")
    return pairs


def chosen_pair(work: Workspace, pairs: list[Pairing]) -> Pairing:
    """One of these, with its reference first."""
    by_names = {pair[:2]: pair for pair in pairs}
    names = st.selectbox(
        "Pair", list(by_names), format_func=lambda pair: pair_label(*pair), width=320, help=HELP["pair"]
    )
    return oriented(work.study, by_names[names])
