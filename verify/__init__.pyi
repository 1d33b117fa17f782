from .auditing.bandits.planners import PlannerAudit as PlannerAudit, audit_planner as audit_planner
from .auditing.bandits.policies import PolicyAudit as PolicyAudit, audit_policy as audit_policy
from .auditing.lp.api import audit as audit
from .auditing.lp.measures import Audit as Audit
from .checking.api import (
    assert_holds as assert_holds,
    assert_proved as assert_proved,
    check as check,
    prove as prove,
    replay as replay,
)
from .checking.result import ContractResult as ContractResult
from .claims.claim import (
    Claim as Claim,
    Property as Property,
    premise as premise,
    require as require,
)
from .contracts.chain import chain as chain
from .contracts.shapes import (
    block_structured as block_structured,
    delay_free as delay_free,
    well_structured as well_structured,
)
from .contracts.transformation import (
    Transformation as Transformation,
    transformation as transformation,
)
from .sandbox.faults import FaultyCode as FaultyCode
from .verdicts import Result as Result, Verdict as Verdict
