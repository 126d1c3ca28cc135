"""The lesson's fits. They belong to no open study, and serve every browser tab."""

import threading

from perio_dash.analysis.fitting import compare
from perio_dash.models.catalogue import MODELS, PAPERS, papers_main_model
from perio_dash.posterior.fit import Fit
from perio_dash.progress import Progress, part
from perio_dash.simulation.simulator import simulate
from perio_dash.ui.jobs import Job

FITTING_SHARE = 0.8  # of the progress
_job: Job | None = None
_starting = threading.Lock()


def _fit(progress: Progress) -> dict[int, Fit]:
    """With the results that the steps show, so that drawing them takes no time."""
    fits = compare(simulate(), PAPERS, progress=part(progress, 0, FITTING_SHARE)).fits
    for fit in fits.values():
        progress(FITTING_SHARE, "Working out the agreement")
        _ = fit.long_run
    fits[papers_main_model().number].work_out(part(progress, FITTING_SHARE, 1))
    return fits


def fitting(afresh: bool = False) -> Job:
    """The job that makes them, started by the first call. One that has failed can start `afresh`."""
    global _job
    with _starting:
        if _job is None or (afresh and _job.error):
            _job = Job("Fitting the paper's models", _fit, [MODELS[number] for number in PAPERS])
        return _job
