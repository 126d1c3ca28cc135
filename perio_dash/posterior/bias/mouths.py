"""Bias classes placed in the mouth."""

import pandas as pd

from perio_dash.models.posterior import Posterior
from perio_dash.posterior.bias.classes import ExaminerClasses
from perio_dash.study.teeth import FDI_IN_UNIVERSAL_ORDER, SITES

NOT_EXAMINED, SINGLETON = "Not examined", "Singleton"


def site_table(posterior: Posterior, own: ExaminerClasses) -> pd.DataFrame:
    """The examiner's sites with their class, all readings and posterior median depth."""
    readings = posterior.study.readings
    text = (
        (readings["examiner"] + " " + readings["depth"].map("{:g}".format))
        .groupby(posterior.study.codes.site)
        .agg(", ".join)
    )
    table = posterior.study.sites.iloc[own.sites][["subject", "tooth", "site", "fdi"]].reset_index(drop=True)
    table["class"] = own.classes
    table["label"] = [f"Class {n}" if n in own.proper else SINGLETON for n in own.classes]
    return table.assign(readings=text.to_numpy()[own.sites], depth=posterior.site_depths[own.sites].round(1))


def can_be_mapped(sites: pd.DataFrame) -> bool:
    """Whether any site has a known place in the mouth."""
    return bool(((sites["fdi"] > 0) & sites["site"].isin(SITES)).any())


def _blank_mouth(sites: pd.DataFrame) -> pd.DataFrame:
    wisdom = (sites["fdi"] % 10 == 8).any()
    teeth = [fdi for fdi in FDI_IN_UNIVERSAL_ORDER if wisdom or fdi % 10 != 8]
    return pd.DataFrame([(fdi, site) for fdi in teeth for site in SITES], columns=["fdi", "site"])


def subject_map(sites: pd.DataFrame, subject: str) -> pd.DataFrame:
    """Every site of one mouth, examined or not."""
    own = _blank_mouth(sites).merge(sites[sites["subject"] == subject], how="left")
    return own.fillna({"label": NOT_EXAMINED, "readings": "none by this examiner"})


def summary_map(sites: pd.DataFrame, main: int) -> pd.DataFrame:
    """For every site of the mouth: in how many subjects it was examined, and fell outside the main class."""
    apart = (sites["class"] != main).groupby([sites["fdi"], sites["site"]]).agg(examined="size", apart="sum")
    table = _blank_mouth(sites).merge(apart.reset_index(), how="left")
    return table.assign(share=100 * table["apart"] / table["examined"]).fillna({"examined": 0, "apart": 0})
