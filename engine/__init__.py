"""Pluviscope's engine: gauges → events → fit → prediction. The names in `__all__` are its public interface."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
