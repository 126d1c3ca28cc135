"""Who in a class passed."""

from perio_dash.ui import gates, shell, widgets
from perio_dash.ui.classroom import grades, sites

shell.begin("Class")
work = gates.measure(gates.study())
graded = grades.grades_for(work)
cards = grades.who_passed(work, graded)
view, tab = widgets.tabs("class view", {"sites": "Site by site", "student": "One student"})
with tab:
    if view == "student":
        sites.one_student(work, graded, cards)
    else:
        sites.site_by_site(graded)
