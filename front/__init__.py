"""Prove, refute and audit code for Bayesian bandits with delayed feedback.

The names that a first script needs are here. The rest are in `banditproof.model` and
`banditproof.verify`. Each is imported when first used, so commands start quickly.
"""

import lazy_loader

_listed, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name == "__version__":
        from importlib.metadata import version

        return version(__name__)
    return _listed(name)
