"""On a phone and a tablet, no label of a chart lies on another or is cut off."""

import re
from dataclasses import replace

import pytest

from perio_dash import Examiner, Scenario, fit, simulate
from perio_dash.storage.perio_file import to_bytes
from perio_dash.storage.project import Choices, Project

pytestmark = pytest.mark.browser
NAMES = [f"Dr {name} Montgomery-Whitfield" for name in ("Alexandra", "Bartholomew", "Christabel", "Dominic")]
WIDTHS = (390, 820)
FAULTS = """chart => {
  const frame = chart.getBoundingClientRect(), faults = [];
  const labels = [...chart.querySelectorAll('svg text')]
    .filter(text => text.textContent.trim() && getComputedStyle(text).opacity > 0)
    .map(text => [text.textContent, text.getBoundingClientRect()]);
  labels.forEach(([words, a], k) => {
    if (a.left < frame.left - 5 || a.right > frame.right + 2) faults.push(`'${words}' is cut off`);
    for (const [other, b] of labels.slice(k + 1)) {
      const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
      const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
      if (across > 0 && down > 3) faults.push(`'${words}' is on '${other}'`);  // a box is taller than its ink
    }
  });
  return labels.length ? faults : ['nothing is drawn'];
}"""


def at_each_width(tab):
    """The page's charts, once they are drawn to fit."""
    charts = tab.main.get_by_test_id("stVegaLiteChart")
    for width in WIDTHS:
        tab.page.set_viewport_size({"width": width, "height": 1600})
        tab.page.wait_for_timeout(300)
        tab.page.wait_for_function(
            """() => {
              const charts = [...document.querySelectorAll('[data-testid=stVegaLiteChart]')];
              return charts.length && charts.every(chart => chart.querySelector('svg text')
                && Math.abs(chart.querySelector('svg').getAttribute('width') - chart.clientWidth) < 3);
            }"""
        )
        yield width, charts.all()


def faults(tab):
    shown = tab.main.locator(".figures, svg text, [data-testid=stCaptionContainer]").all_text_contents()
    assert not re.findall(r"\w+_\w+", " ".join(shown)), "code names are shown"
    return [(width, f) for width, charts in at_each_width(tab) for c in charts for f in c.evaluate(FAULTS)]


def test_labels_stay_apart(server, open_tab):
    *trainees, standard = Scenario().examiners
    team = [replace(own, name=name) for own, name in zip([*trainees, Examiner("D")], NAMES, strict=True)]
    study = simulate(Scenario(3, (*team, standard)))
    made = fit(study, 3, draws=20)
    made.work_out()
    tab = open_tab(server)
    tab.upload("team.perio", to_bytes(Project(study, Choices(3, settings=made.settings), (made,))))
    tab.sees("Agreement with the standard")
    tab.settle()
    assert faults(tab) == []
    for width, charts in at_each_width(tab):  # stacked panels each name their rows
        named = [chart.locator("text[opacity='1']", has_text="true depth").count() for chart in charts]
        assert named == ([5, 5, 5] if width < 640 else [5, 0, 0])
    tab.view("One pair up close")
    assert faults(tab) == []
    tab.go("Bias")
    for view in ("Classes", "Mouth map", "By depth", "By kind of site"):
        tab.view(view)
        assert faults(tab) == [], view
