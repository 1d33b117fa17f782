"""What has been checked must not be open to change afterwards."""

from dataclasses import FrozenInstanceError, fields, is_dataclass

import pytest


def assert_values_are_frozen(*modules):
    values = [value for module in modules for value in vars(module).values()]
    classes = [value for value in values if isinstance(value, type) and is_dataclass(value)]
    assert classes
    for each in classes:
        with pytest.raises(FrozenInstanceError):
            setattr(object.__new__(each), fields(each)[0].name, None)
