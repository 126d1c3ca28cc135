"""What a model is before it meets any readings.

The command line imports this module to list the models, so it imports nothing heavy.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from perio_dash.errors import require

if TYPE_CHECKING:
    import pandas as pd

    from perio_dash.models.posterior import Posterior
    from perio_dash.models.results import Results
    from perio_dash.models.sampling import Draws, Settings
    from perio_dash.progress import Progress
    from perio_dash.study.study import Study


class PriorControl(NamedTuple):
    """One editable number: a field of the priors, or one `limit` (0 or 1) of a field that is a range."""

    field: str
    label: str
    help: str
    step: float = 0.5
    limit: int | None = None

    def value_in(self, priors: Any) -> Any:
        """This number as these priors have it."""
        value = getattr(priors, self.field)
        return value if self.limit is None else value[self.limit]

    def changed_in(self, priors: Any, value: float) -> Any:
        """These priors with this number changed."""
        if self.limit is None:
            return replace(priors, **{self.field: value})
        limits = list(getattr(priors, self.field))
        limits[self.limit] = value
        return replace(priors, **{self.field: tuple(limits)})


class PriorView(NamedTuple):
    """One prior as the user edits it. `curve` has two columns, headed as its axes are."""

    title: str
    controls: tuple[PriorControl, ...]
    curve: pd.DataFrame
    discrete: bool = False


@dataclass(frozen=True, kw_only=True)
class Model(ABC):
    """A model. A subclass is a *family*, whose members share their priors and their code.

    The rest of the product asks what a model has, and never for its number but to print it.

    Attributes
    ----------
    summary
        A sentence for the user who is choosing.
    blind_spot
        What a card from this model cannot be trusted on; empty when there is nothing to say.
    has_classes
        Whether its priors have an `alpha`, and an examiner's sites fall into classes with a bias each.
    errs_in_proportion
        Whether its noise and bias are on the log scale, and not in millimetres.
    long_run_is_on_the_day
        Whether its long run is on the day's own sites, and not on new mouths like them.
    is_ours
        Whether it is our addition to the paper.
    compared_by_default
        Whether it is among those fitted when the user names no model.
    effort
        Its time to sample, relative to Model 0's, for the progress bar.
    """

    family: ClassVar[str]
    kernels: ClassVar[tuple[str, ...]] = ()  # the names of those that are slow enough to compile to wait for
    priors_type: ClassVar[type[Any]]  # a frozen dataclass, with field names that no other family uses
    meanings: ClassVar[Mapping[str, str]]  # of its reported quantities, in words
    units: ClassVar[str] = ""  # of those quantities, in a sentence

    number: int
    title: str
    summary: str
    blind_spot: str = ""
    has_own_noise: bool = True
    has_bias: bool = False
    has_classes: bool = False
    has_depth_bias: bool = False
    takes_tooth_effect: bool = False
    errs_in_proportion: bool = False
    long_run_is_on_the_day: bool = False
    is_ours: bool = False
    compared_by_default: bool = False
    effort: float = 1.0

    @property
    def label(self) -> str:
        """The model's number and short name."""
        label = f"Model {self.number}: {self.title.lower()}"
        return f"{label} (our extension)" if self.is_ours else label

    def meaning(self, quantity: str, measured: str = "depth") -> str:
        """A reported quantity, such as sigma[A], in words."""
        kind, _, whose = quantity.partition("[")
        meaning = self.meanings[kind].format(measured)
        return f"{meaning}: {whose[:-1]}" if whose else meaning

    def check(self, study: Study, spec: ModelSpec) -> None:
        """Raise `InputError` if the model cannot be fitted to this study."""
        require(
            study.measure.in_mm,
            f"{study.measure.label} is a score, which needs no model. Use the agreement or the cards.",
        )
        study.require_repeats()
        study.require_standard()

    @abstractmethod
    def sample(self, study: Study, spec: ModelSpec, settings: Settings, progress: Progress) -> Draws:
        """Draw from the posterior."""

    @abstractmethod
    def posterior(self, study: Study, spec: ModelSpec, draws: Draws, results: Results) -> Posterior:
        """What these draws say."""

    @abstractmethod
    def pymc_model(self, study: Study, spec: ModelSpec) -> Any:
        """The model stated in PyMC."""

    @abstractmethod
    def prior_views(self, spec: ModelSpec) -> list[PriorView]:
        """The priors that this model uses."""

    def unused_priors(self, spec: ModelSpec) -> set[str]:
        """The fields of its family's priors that have no bearing on this model."""
        return set()

    def true_quantities(self, study: Study) -> dict[str, float]:
        """The values of the reported quantities behind a simulated study, where it has them."""
        return {}


@dataclass(frozen=True)
class ModelSpec:
    """A model with its priors. Make one with `catalogue.spec_of`."""

    model: Model
    priors: Any
    tooth_effect: bool = False

    @property
    def used_priors(self) -> dict[str, Any]:
        """The fields of the priors that this model has."""
        unused = self.model.unused_priors(self)
        return {
            own.name: getattr(self.priors, own.name) for own in fields(self.priors) if own.name not in unused
        }

    def is_like(self, other: ModelSpec) -> bool:
        """Whether the two give the same fit."""
        is_same_model = (self.model, self.tooth_effect) == (other.model, other.tooth_effect)
        return is_same_model and self.used_priors == other.used_priors

    def priors_in_words(self) -> dict[str, float]:
        """Each number of the priors that this model has, under the name that people see."""
        return {
            f"{view.title}, {control.label[0].lower()}{control.label[1:]}": control.value_in(self.priors)
            for view in self.model.prior_views(self)
            for control in view.controls
        }
