"""The one list of models. To add a model, write its folder and name it in MODELS."""

from collections.abc import Iterable
from typing import Any

from perio_dash.errors import require
from perio_dash.models.lognormal.family import LOG_NORMAL_MODELS
from perio_dash.models.millimetre.family import MILLIMETRE_MODEL
from perio_dash.models.model import Model, ModelSpec
from perio_dash.words import listed

MODELS: dict[int, Model] = {model.number: model for model in (*LOG_NORMAL_MODELS, MILLIMETRE_MODEL)}
"""By number, simplest first."""

COMPARED = tuple(number for number, model in MODELS.items() if model.compared_by_default)
PAPERS = tuple(number for number, model in MODELS.items() if not model.is_ours)
FOR_CARDS = MILLIMETRE_MODEL.number
"""The model that verdicts come from, unless the user names another."""


def spec_of(number: int, priors: Iterable[Any] = (), tooth_effect: bool = False) -> ModelSpec:
    """A model, with whichever of these priors are its family's, or else the defaults."""
    require(number in MODELS, f"There is no Model {number}. Choose {listed(MODELS, 'or')}.")
    model = MODELS[number]
    own = next((each for each in priors if isinstance(each, model.priors_type)), model.priors_type())
    return ModelSpec(model, own, bool(tooth_effect) and model.takes_tooth_effect)


def papers_main_model() -> Model:
    """The one with bias classes."""
    return next(model for model in MODELS.values() if model.has_classes)


def priors_types() -> dict[str, type[Any]]:
    """Each family's class of priors, by the family's name."""
    return {model.family: model.priors_type for model in MODELS.values()}
