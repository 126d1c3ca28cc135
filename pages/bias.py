"""Where each examiner goes wrong."""

from perio_dash.ui import gates, shell, widgets
from perio_dash.ui.bias import classes, mouth, overview

shell.begin("Bias")
work = gates.measure(gates.study(), modelled=True)
fit = gates.fit(work, "where each examiner goes wrong")
overview.headline(work, fit)
overview.other_model(work, fit)

model = fit.spec.model
general = {
    "depth": (f"By {work.study.measure.noun}", overview.by_depth),
    "sites": ("By kind of site", overview.by_site),
}
own = {}
if model.has_classes:
    own = {
        "classes": ("Classes", classes.densities),
        "mouth": ("Mouth map", mouth.mouth_map),
        "common": ("What classes share", classes.in_common),
    }
elif model.errs_in_proportion:
    own = {"classes": ("Each examiner", overview.constant)}
views = general | own if model.has_depth_bias else own | general
view, tab = widgets.tabs(
    f"bias view {fit.model} {work.study.measure.name}", {name: label for name, (label, _) in views.items()}
)
with tab:
    views[view][1](work, fit)
