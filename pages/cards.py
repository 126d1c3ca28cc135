"""Who is ready."""

from perio_dash.ui import gates, shell, widgets
from perio_dash.ui.cards import marks, report_cards, rounds

shell.begin("Report cards")
whole = gates.study()
chosen = gates.chosen_measure(whole, whole_chart="The whole chart")
work = chosen or whole
project = report_cards.fitted_project(work, is_whole_chart=chosen is None)
view, tab = widgets.tabs("cards view", {"cards": "Cards", "marks": "Pass marks", "rounds": "Rounds"})
with tab:
    if view == "marks":
        marks.pass_marks(work)
    elif view == "rounds":
        rounds.team_over_time(work, is_whole_chart=chosen is None, cards_model=project.choices.model)
    else:
        report_cards.report_cards(work, project)
