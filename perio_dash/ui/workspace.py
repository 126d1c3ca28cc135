"""The open study: its project, saved at every change, and the work running on it.

Browser tabs that open the same saved study share one workspace; different studies share nothing.
"""

import threading
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any, TypeVar, cast
from weakref import WeakValueDictionary

from perio_dash.analysis.fitting import run_fits
from perio_dash.analysis.verdicts import unfitted
from perio_dash.analysis.warm_up import sampled_models
from perio_dash.charts.style import Colours, examiner_colours
from perio_dash.errors import InputError
from perio_dash.models.catalogue import FOR_CARDS
from perio_dash.posterior.bias.classes import Merge
from perio_dash.posterior.fit import Fit
from perio_dash.progress import Progress, part
from perio_dash.storage import recent
from perio_dash.storage.project import Plan, Project, Task
from perio_dash.study.study import Study
from perio_dash.training.cards import cards
from perio_dash.ui.jobs import Job

Value = TypeVar("Value")
MOST_MEMOS = 300
SAMPLING_SHARE = 0.8  # of a job's progress
_OPEN: "WeakValueDictionary[str, Workspace]" = WeakValueDictionary()
_OPENING = threading.Lock()


class Workspace:
    """`unsaved` says why the last save failed, if it did."""

    def __init__(self, id: str, project: Project, stamp: recent.Stamp | None = None) -> None:
        self.id = id
        self.project = project
        self.stamp = stamp
        self.job: Job | None = None
        self.unsaved = ""
        self.deleted = False
        self.results: dict[Hashable, Any] = {}
        self._memos: dict[Hashable, Any] = {}
        self._lock = threading.RLock()
        _OPEN[id] = self

    @classmethod
    def create(cls, project: Project) -> "Workspace":
        """Start work on a study."""
        made = cls(recent.new_id(), project)
        made.change()
        return made

    @classmethod
    def reopen(cls, id: str) -> "Workspace":
        """The workspace of a saved study."""
        with _OPENING:
            return _OPEN.get(id) or cls(id, *recent.reopen(id))

    @staticmethod
    def delete(entry: recent.Recent) -> None:
        """Delete a saved study, and close it in every tab."""
        if (work := _OPEN.pop(entry.id, None)) is not None:
            with work._lock:
                work.deleted = True
                if work.job:
                    work.job.cancel()
        recent.delete(entry)

    @property
    def study(self) -> Study:
        """The study."""
        return self.project.study

    @property
    def whole(self) -> "Workspace":
        """The workspace of all the study's measures."""
        return self

    def about(self, measure: str) -> "Workspace":
        """This workspace as it stands for one measure."""
        return self.whole if measure == self.whole.study.measure.name else _OneMeasure(self.whole, measure)

    @property
    def colours(self) -> Colours:
        """Each examiner's colour."""
        chart = self.whole.study.chart.values()
        return examiner_colours({name for own in chart for name in own.examiners}, self.whole.study.standard)

    @property
    def busy(self) -> bool:
        """Whether a job is running."""
        return self.job is not None and self.job.running

    def change(self, **changes: Any) -> None:
        """Change the project and save it."""
        with self._lock:
            self.project = replace(self.project, **changes)
            if not self.deleted:
                try:
                    self.id, self.stamp = recent.keep(self.id, self.project, self.stamp)
                    self.unsaved = ""
                    _OPEN[self.id] = self
                except InputError as error:
                    self.unsaved = str(error)

    def choose(self, **changes: Any) -> None:
        """Change what is to be fitted."""
        self.change(choices=replace(self.whole.project.choices, **changes))

    def set_merges(self, fit: Fit, merges: Sequence[Merge]) -> None:
        """Replace them."""
        self.change(merges={**self.project.merges, fit.key: tuple(merges)})

    def start_fits(self, plans: Sequence[Plan], title: str = "Fitting") -> None:
        """Fit the study in these ways."""
        self.start([(self.study, plan) for plan in plans], title)

    def analyse(self) -> None:
        """Make the fits that the cards of all measures lack."""
        self.start(unfitted(self.whole.project))

    def start(self, tasks: Sequence[Task], title: str = "Fitting") -> None:
        """Fit in the background. Each fit is kept as soon as it is done."""

        def work(progress: Progress) -> None:
            share = SAMPLING_SHARE if len({study for study, _ in tasks}) == 1 else 1.0

            def keep(fit: Fit) -> None:
                # What is about to be shown is worked out first. The cards wait for nothing else.
                if fit.model == FOR_CARDS:
                    progress(self.job.share if self.job else share, "Working out the cards")
                    cards(fit, self.project.marks)
                elif shown := self.project.with_fits([fit]).current():
                    shown.work_out(part(progress, share, 1))
                self.keep_fit(fit)

            run_fits(tasks, part(progress, 0, share), each=keep)

        if tasks and not self.busy:
            self.whole.job = Job(title, work, sampled_models(tasks))

    def keep_fit(self, fit: Fit) -> None:
        """Save a fit of any of the study's measures or rounds."""
        with self._lock:
            project = self.project.with_fits([fit])
            self.change(fits=project.fits, merges=project.merges)

    def work_out(self, fit: Fit) -> None:
        """Work out any results that a fit still lacks, and save them."""
        known = len(fit.posterior.results.known)
        fit.work_out()
        if len(fit.posterior.results.known) > known:
            self.change()

    def memo(self, key: Hashable, make: Callable[[], Value]) -> Value:
        """Make a value once. The key must hold all that the value depends on, but for the study."""
        try:
            return cast(Value, self._memos[key])
        except KeyError:
            if len(self._memos) > MOST_MEMOS:
                self._memos.clear()
            value = self._memos[key] = make()
            return value


class _OneMeasure(Workspace):
    """Has a further measure's study, fits and memos. All else is the whole workspace's, and changes that."""

    def __init__(self, whole: Workspace, measure: str) -> None:
        self._whole, self._measure = whole, measure

    def __getattr__(self, name: str) -> Any:
        return getattr(self._whole, name)

    @property
    def whole(self) -> Workspace:
        return self._whole

    @property
    def project(self) -> Project:  # type: ignore[override]
        return self._whole.project.about(self._whole.study.of(self._measure))

    def change(self, **changes: Any) -> None:
        self._whole.change(**changes)

    def memo(self, key: Hashable, make: Callable[[], Value]) -> Value:
        return self._whole.memo((self._measure, key), make)
