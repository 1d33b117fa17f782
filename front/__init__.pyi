from . import model as model, verify as verify
from .model import (
    Action as Action,
    Arm as Arm,
    Beta as Beta,
    GlobalSetting as GlobalSetting,
    Instance as Instance,
    Setting as Setting,
    VirtualClock as VirtualClock,
    optimum as optimum,
    simulate as simulate,
)
from .verify import (
    assert_holds as assert_holds,
    assert_proved as assert_proved,
    audit as audit,
    check as check,
    prove as prove,
    transformation as transformation,
)

__version__: str
