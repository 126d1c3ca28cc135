"""Long work on a thread of its own, where no click can interrupt it."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from perio_dash.analysis.warm_up import wait_for_compiler
from perio_dash.errors import InputError
from perio_dash.models.model import Model
from perio_dash.progress import Cancelled, Progress


class Job:
    """Starts as soon as the samplers of its `models` are compiled.

    When it is no longer `running`, it has a `result`, an `error`, or was `cancelled`.
    """

    def __init__(self, title: str, work: Callable[[Progress], Any], models: list[Model]) -> None:
        self.title = title
        self.models = models
        self.share = 0.0
        self.message = "Starting"
        self.result: Any = None
        self.error = ""
        self.cancelled = False
        self.finished = False
        self.thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self.thread.start()

    @property
    def running(self) -> bool:
        """A cancelled job counts as over at once, though its thread stops at its next report."""
        return not (self.finished or self.cancelled)

    def cancel(self) -> None:
        """Ask the work to stop."""
        self.cancelled = not self.finished

    def _report(self, share: float, message: str) -> None:
        if self.cancelled:
            raise Cancelled
        self.share, self.message = min(max(share, 0.0), 1.0), message

    def _run(self, work: Callable[[Progress], Any]) -> None:
        try:
            wait_for_compiler(self.models, self._report)
            self.result = work(self._report)
        except Cancelled:
            self.cancelled = True
        except InputError as error:
            self.error = str(error)
        except MemoryError:
            self.error = "There is not enough memory. Ask for fewer draws, or split the study."
        except Exception as error:
            logging.getLogger("perio_dash").exception("%s failed", self.title)
            self.error = (
                f"This failed through a fault in Perio Dash ({type(error).__name__}); the terminal has the "
                "details. Your study is safe."
            )
        finally:
            self.finished = True
