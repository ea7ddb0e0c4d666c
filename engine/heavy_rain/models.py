"""The spatial models, by name."""

from engine.errors import unknown_name
from engine.heavy_rain.hawkes.model import Hawkes
from engine.heavy_rain.interface import Model

MODELS: dict[str, Model] = {"hawkes": Hawkes()}
DEFAULT_MODEL = "hawkes"


def find_model(name: str) -> Model:
    """The model of this name."""
    if name not in MODELS:
        raise unknown_name("model", name, MODELS)
    return MODELS[name]
