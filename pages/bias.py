"""Where each examiner goes wrong."""

from perio_dash.ui import bias, classes, gates, mouth, shell, widgets

shell.begin("Bias")
work = gates.study()
fit = gates.fit(work, "where each examiner goes wrong")
bias.headline(work, fit)

views = {"depth": ("By depth", bias.by_depth), "sites": ("By kind of site", bias.by_site)}
if fit.model == 2:
    views = {"classes": ("Each examiner", bias.constant), **views}
else:
    own = {
        "classes": ("Classes", classes.densities),
        "mouth": ("Mouth map", mouth.mouth_map),
        "common": ("What classes share", classes.in_common),
    }
    views = views | own if fit.model == 4 else own | views
view, tab = widgets.tabs(f"bias view {fit.model}", {name: label for name, (label, _) in views.items()})
with tab:
    views[view][1](work, fit)
