"""All the work on one study: what to fit, the fits, the user's merges and the pass marks."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from perio_dash.models.catalogue import COMPARED, FOR_CARDS, MODELS, spec_of
from perio_dash.models.model import ModelSpec
from perio_dash.models.sampling import Settings
from perio_dash.posterior.bias.classes import Merge, slot_classes
from perio_dash.posterior.comparison import Comparison
from perio_dash.posterior.fit import Fit
from perio_dash.study.study import Study
from perio_dash.training.marks import OUR_MARKS, PassMarks

Plan = tuple[ModelSpec, Settings]
Task = tuple[Study, Plan]


def is_made_by(fit: Fit, plan: Plan) -> bool:
    """Priors that the model does not have make no difference."""
    spec, settings = plan
    return fit.settings == settings and fit.spec.is_like(spec)


@dataclass(frozen=True)
class Choices:
    """What to fit. Without a `model`, it is the one recommended among those `compared`.

    `priors` holds the priors of each family for which they are not the defaults.
    """

    model: int | None = FOR_CARDS
    priors: tuple[Any, ...] = ()
    tooth_effect: bool = False
    settings: Settings = field(default_factory=Settings)
    compared: tuple[int, ...] = COMPARED

    def __post_init__(self) -> None:
        object.__setattr__(self, "priors", tuple(each for each in self.priors if each != type(each)()))

    def spec(self, model: int) -> ModelSpec:
        """A model under these choices."""
        return spec_of(model, self.priors, self.tooth_effect)

    def priors_of(self, kind: type[Any]) -> Any:
        """One family's priors, by their class."""
        return next((each for each in self.priors if isinstance(each, kind)), kind())

    def with_priors(self, priors: Any) -> "Choices":
        """These choices with one family's priors changed."""
        others = [each for each in self.priors if not isinstance(each, type(priors))]
        return replace(self, priors=(*others, priors))

    def would_make(self, fit: Fit) -> bool:
        """Whether these are the priors and settings of a fit, whichever model is chosen."""
        return is_made_by(fit, (self.spec(fit.model), self.settings))

    def back_to(self, fit: Fit) -> "Choices":
        """These choices, changed no more than it takes to have the priors and settings of a fit."""
        spec = fit.spec
        tooth_effect = spec.tooth_effect if spec.model.takes_tooth_effect else self.tooth_effect
        priors = replace(self.priors_of(spec.model.priors_type), **spec.used_priors)
        return replace(self.with_priors(priors), tooth_effect=tooth_effect, settings=fit.settings)

    def plans(self, compare: bool = False) -> list[Plan]:
        """The fits that answer these choices, or that make up their comparison."""
        models = sorted(self.compared) if compare or self.model is None else [self.model]
        return [(self.spec(number), self.settings) for number in models]


@dataclass(frozen=True, eq=False)
class Project:
    """`fits` holds those of every measure and round, and `merges` is by fit key."""

    study: Study
    choices: Choices = field(default_factory=Choices)
    fits: tuple[Fit, ...] = ()
    merges: dict[str, tuple[Merge, ...]] = field(default_factory=dict)
    marks: PassMarks = OUR_MARKS

    def _made_by(self, plan: Plan) -> list[Fit]:
        own = [fit for fit in reversed(self.fits) if fit.study.digest == self.study.digest]
        return [fit for fit in own if is_made_by(fit, plan)]

    def about(self, study: Study) -> "Project":
        """This project as it stands for another of its measures or rounds. Only depth has other models."""
        if study is self.study:
            return self
        seen = replace(self, study=study)
        return seen.under(FOR_CARDS) if study.beyond_the_paper else seen

    def find(self, spec: ModelSpec, settings: Settings) -> Fit | None:
        """The fit that this version made in this way."""
        return next((fit for fit in self._made_by((spec, settings)) if not fit.is_old), None)

    def find_even_if_old(self, spec: ModelSpec, settings: Settings) -> Fit | None:
        """That fit, or else the latest that another version made in this way."""
        return self.find(spec, settings) or next(iter(self._made_by((spec, settings))), None)

    def unfitted(self, compare: bool = False) -> list[Plan]:
        """What this version has yet to fit for the present choices, or for their comparison."""
        return [plan for plan in self.choices.plans(compare) if self.find(*plan) is None]

    def hidden(self) -> list[Fit]:
        """The fits, latest first, that were made under other priors or settings than the present ones."""
        parts = {part.digest for part in self.study.parts}
        own = [fit for fit in reversed(self.fits) if fit.study.digest in parts]
        return [fit for fit in own if not self.choices.would_make(fit)]

    def comparison(self) -> Comparison | None:
        """The comparison under the present choices, once all its models are fitted."""
        return self._comparison

    @cached_property
    def _comparison(self) -> Comparison | None:
        fits = {}
        for plan in self.choices.plans(compare=True):
            fit = self.find_even_if_old(*plan)
            if fit is None:
                return None
            fits[fit.model] = fit
        return Comparison(fits)

    def fitted_models(self) -> dict[int, Fit]:
        """Each model's fit under the present choices, where it has one."""
        found = (self.find_even_if_old(self.choices.spec(number), self.choices.settings) for number in MODELS)
        return {fit.model: fit for fit in found if fit}

    def whole_comparison(self) -> Comparison | None:
        """That of whichever models are fitted, once there are two."""
        return self._whole_comparison

    @cached_property
    def _whole_comparison(self) -> Comparison | None:
        fits = self.fitted_models()
        return Comparison(fits) if len(fits) > 1 else None

    def current(self) -> Fit | None:
        """The fit that answers the present choices. A fit made under others is never current."""
        return self._current

    @cached_property
    def _current(self) -> Fit | None:
        if self.choices.model is not None:
            fit = self.find_even_if_old(self.choices.spec(self.choices.model), self.choices.settings)
        else:
            fit = comparison.chosen if (comparison := self.comparison()) else None
        mix = self.marks.of(self.study.measure).mix
        return fit if fit is None or fit.mix == mix else replace(fit, mix=mix)

    def under(self, model: int | None) -> "Project":
        """This project with another model chosen."""
        return (
            self if model == self.choices.model else replace(self, choices=replace(self.choices, model=model))
        )

    def merges_of(self, fit: Fit) -> tuple[Merge, ...]:
        """The user's merges of a fit's classes."""
        return self.merges.get(fit.key, ())

    def with_fits(self, new: Sequence[Fit]) -> "Project":
        """Add fits. One that is made again replaces its twin, whose merges last if the classes do."""
        fits = {fit.key: fit for fit in self.fits}
        merges = dict(self.merges)
        for fit in new:
            twin = fits.pop(fit.key, None)
            fits[fit.key] = fit
            if (
                twin
                and merges.get(fit.key)
                and (slot_classes(twin.posterior) != slot_classes(fit.posterior)).any()
            ):
                del merges[fit.key]
        return replace(self, fits=tuple(fits.values()), merges=merges)
