"""Who is ready."""

from perio_dash.ui import gates, shell, widgets
from perio_dash.ui.cards import marks, report_cards, rounds

shell.begin("Report cards")
work = gates.study()
fit = gates.cards_fit(work, report_cards.model_for_cards(work))
view, tab = widgets.tabs("cards view", {"cards": "Cards", "marks": "Pass marks", "rounds": "Two rounds"})
with tab:
    if view == "marks":
        marks.pass_marks(work)
    elif view == "rounds":
        rounds.two_rounds(work, fit)
    else:
        report_cards.report_cards(work, fit)
