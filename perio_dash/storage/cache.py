"""Fits kept across restarts. Any entry can be made again, so any may be dropped."""

import contextlib
import io
import logging
import os
from pathlib import Path
from weakref import ref

from perio_dash.errors import InputError
from perio_dash.models.model import ModelSpec
from perio_dash.models.sampling import Settings
from perio_dash.posterior.fit import Fit, fit_key
from perio_dash.storage.archive import Damaged, Reader, TooNew, zipped
from perio_dash.storage.files import drop_oldest, listing, remove, write_atomically
from perio_dash.storage.fits import fit_members, read_fit
from perio_dash.storage.home import folder
from perio_dash.study.study import Study

MOST_BYTES = 500 * 2**20
log = logging.getLogger("perio_dash")


def _path(study: Study, key: str) -> Path:
    return folder("cache") / f"{study.digest[:16]}-{key[:32]}.zip"


def _write(fit: Fit, path: Path) -> None:
    content = zipped(fit_members(fit, "fit"))
    try:
        write_atomically(path, content)
        drop_oldest(path.parent, "*.zip", MOST_BYTES)
    except (InputError, OSError) as error:
        log.warning("The fit is complete but could not be cached. %s", error)


def _keep_up_to_date(fit: Fit, path: Path) -> None:
    """Results that are worked out later join the entry, unless it has been dropped or its study deleted."""
    posterior, settings = ref(fit.posterior), fit.settings  # a weak reference, so that the draws can be freed

    def rewrite() -> None:
        if (alive := posterior()) is not None and path.exists():
            _write(Fit(alive, settings), path)

    fit.posterior.results.on_growth = rewrite


def recall(study: Study, spec: ModelSpec, settings: Settings) -> Fit | None:
    """The cached fit, if there is a sound one."""
    key = fit_key(study, spec, settings)
    try:
        path = _path(study, key)
        content = path.read_bytes()
    except OSError:
        return None
    try:
        with Reader(io.BytesIO(content)) as archive:
            fit = read_fit(archive, "fit", study)
    except (Damaged, TooNew) as damage:
        log.warning("A damaged cache entry was passed over (%s); the model is fitted again.", damage)
        return None
    if fit.key != key:
        return None
    with contextlib.suppress(OSError):
        os.utime(path)
    _keep_up_to_date(fit, path)
    return fit


def remember(fit: Fit) -> None:
    """Cache a fit, then drop the entries used longest ago until the cache is within its bound."""
    try:
        path = _path(fit.study, fit.key)
    except OSError as error:
        log.warning("The fit is complete but could not be cached. %s", error)
        return
    _write(fit, path)
    _keep_up_to_date(fit, path)


def forget(digest: str) -> None:
    """Drop every cached fit of a study."""
    for path, _ in listing(folder("cache"), f"{digest[:16]}-*.zip"):
        remove(path)
