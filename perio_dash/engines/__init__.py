"""The samplers, behind one signature."""

from perio_dash.engines.contract import Draws, Engine, Settings
from perio_dash.model.spec import ModelSpec
from perio_dash.progress import Progress, silent
from perio_dash.study.study import Study


def sample(study: Study, spec: ModelSpec, settings: Settings, progress: Progress = silent) -> Draws:
    """Draw from the posterior with the engine that the settings name.

    Engines are imported on use: PyMC alone takes seconds.
    """
    engine: Engine
    if settings.engine == "pymc":
        from perio_dash.engines.pymc.sampler import sample as engine
    else:
        from perio_dash.engines.compiled.sampler import sample as engine
    return engine(study, spec, settings, progress)
