"""Fits kept across restarts. Any entry can be made again, so any may be dropped."""

import contextlib
import io
import logging
import os
import zipfile
from pathlib import Path

from perio_dash.engines.contract import Settings
from perio_dash.errors import InputError
from perio_dash.model.spec import ModelSpec
from perio_dash.posterior.fit import Fit, fit_key
from perio_dash.storage.archive import DAMAGE, get_fit, put_fit
from perio_dash.storage.files import folder, listing, write_atomically
from perio_dash.study.study import Study

MOST_BYTES = 500 * 2**20
log = logging.getLogger("perio_dash")


def _path(study: Study, key: str) -> Path:
    return folder("cache") / f"{study.digest[:16]}-{key[:32]}.zip"


def recall(study: Study, spec: ModelSpec, settings: Settings) -> Fit | None:
    """The cached fit, if there is a sound one."""
    key = fit_key(study, spec, settings)
    try:
        path = _path(study, key)
        with zipfile.ZipFile(path) as archive:
            fit = get_fit(archive, "fit", study)
    except (FileNotFoundError, NotADirectoryError, PermissionError):
        return None
    except DAMAGE:
        log.warning("A damaged cache entry was passed over; the model is fitted again.")
        return None
    with contextlib.suppress(OSError):
        os.utime(path)
    return fit if fit.key == key else None


def remember(fit: Fit) -> None:
    """Cache a fit, then drop the entries used longest ago until the cache is within its bound."""
    target = io.BytesIO()
    with zipfile.ZipFile(target, "w") as archive:
        put_fit(archive, "fit", fit)
    try:
        write_atomically(_path(fit.study, fit.key), target.getvalue())
        total = 0
        for path, status in listing(folder("cache"), "*.zip"):
            if (total := total + status.st_size) > MOST_BYTES:
                path.unlink(missing_ok=True)
    except (InputError, OSError) as error:
        log.warning("The fit is complete but could not be cached. %s", error)


def forget(digest: str) -> None:
    """Drop every cached fit of a study."""
    for path, _ in listing(folder("cache"), f"{digest[:16]}-*.zip"):
        path.unlink(missing_ok=True)
