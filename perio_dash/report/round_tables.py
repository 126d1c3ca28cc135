"""A team over time, as people read it."""

import pandas as pd

from perio_dash.report.tables import Shown, with_limits
from perio_dash.training.marks import bias_label
from perio_dash.training.rounds.series import day_words, person
from perio_dash.training.rounds.standing import BIAS, DEEP_BIAS, NOISE
from perio_dash.training.rounds.team import Rounds
from perio_dash.training.rounds.wording import change_details


def aspect_labels(team: Rounds) -> dict[str, str]:
    """For headings."""
    deep = bias_label(team.measure, "deep")
    return {NOISE: "Own noise (mm)", BIAS: "Bias (mm)", DEEP_BIAS: deep}


def figures_with_verdicts(team: Rounds) -> pd.DataFrame:
    """`Rounds.figures`, and each round's verdict."""
    table = team.figures
    whose = zip(table["examiner"], table["round"], strict=True)
    return table.assign(verdict=[team.verdicts[name][number] for name, number in whose])


def figures_shown(team: Rounds) -> Shown:
    """A row for each examiner and round."""
    labels, numbers = aspect_labels(team), figures_with_verdicts(team)
    lines: dict[tuple[str, int], dict[str, str]] = {}
    for row in numbers.to_dict("records"):
        line = lines.setdefault(
            (row["examiner"], row["round"]),
            {
                "Examiner": row["examiner"],
                "Round": str(row["round"]),
                "Date": day_words(row["date"]) if row["date"] else "",
                "Standard": row["standard"],
                "Verdict": row["verdict"].capitalize(),
            },
        )
        line[labels[row["aspect"]]] = with_limits(row, ".2f" if row["aspect"] == NOISE else "+.2f")
    text = pd.DataFrame(lines.values())
    idle = [] if text["Date"].any() else ["Date"]
    idle += [] if len({own.standard for own in team.each}) > 1 else ["Standard"]
    against = "the key" if all(study.has_key for study in team.studies) else "that round's standard"
    footnote = (
        f"Brackets hold 95% intervals. Bias is against {against}, and + is {team.measure.way(1)}. A dash is "
        "a figure that the round cannot give. Verdicts are those of each round's own cards."
    )
    return Shown(text.drop(columns=idle), numbers, [footnote])


def changes_shown(team: Rounds) -> Shown:
    """A row for each step, and then each span from first to last."""
    changes = [*team.steps, *team.spans]
    numbers = team.changes if team.first_to_last.empty else pd.concat([team.changes, team.first_to_last])
    text = {
        "Examiner": [team.names[change.who] for change in changes],
        "Rounds": [f"{change.before.number} to {change.after.number}" for change in changes],
        "Change": [change.change.capitalize() for change in changes],
        "What changed": [change_details(change) or "Nothing clear." for change in changes],
    }
    return Shown(pd.DataFrame(text), numbers)


def _latest(team: Rounds, name: str) -> tuple[str, str]:
    own = team.attended(person(name))[-1]
    return own.words, team.verdicts[name][own.number]


def last_ready_words(team: Rounds, name: str) -> str:
    """'round 2 (3 Mar 2026)', or 'never'."""
    number = team.last_ready[name]
    return team.each[number - 1].words if number else "never"


def readiness_shown(team: Rounds) -> Shown:
    """A row for each examiner."""
    rows = [(name, *_latest(team, name), last_ready_words(team, name)) for name in team.names.values()]
    numbers = pd.DataFrame(rows, columns=["examiner", "last_seen", "verdict", "last_ready"])
    text = pd.DataFrame(
        [(name, *(words[0].upper() + words[1:] for words in rest)) for name, *rest in rows],
        columns=["Examiner", "Last seen", "Verdict then", "Last found ready"],
    )
    return Shown(text, numbers)
