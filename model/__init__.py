"""What is studied: arms, policies, transformations and planners, in exact rational arithmetic."""

from banditproof.model.algorithms.combine import combine
from banditproof.model.algorithms.practical import practical
from banditproof.model.algorithms.rounding import rounding
from banditproof.model.arms.arm import Arm, Instance
from banditproof.model.arms.dag import Dag
from banditproof.model.arms.priors import Bernoulli, Beta, Categorical, Dirichlet, Mixture
from banditproof.model.drawing.pictures import picture
from banditproof.model.errors import InputError, LimitError, PolicyError
from banditproof.model.exact import rational
from banditproof.model.execution.evaluation import evaluate, evaluate_given_theta
from banditproof.model.execution.global_evaluation import expected_reward, expected_reward_float
from banditproof.model.execution.tape import run
from banditproof.model.execution.unfolding import to_tree
from banditproof.model.files.instances import load_instance, save_instance
from banditproof.model.files.policies import load_policy, save_policy
from banditproof.model.files.prism import save_prism
from banditproof.model.planners.lp1 import build_lp1
from banditproof.model.planners.lp2 import build_lp2, lp2_policies, printed_lp2
from banditproof.model.planners.numeric import solve_lp1_float, solve_lp2_float
from banditproof.model.planners.optimum import optimum, optimum_float
from banditproof.model.planners.pricing import solve_lp1, solve_lp2
from banditproof.model.planners.readback import lp1_policies
from banditproof.model.planners.windows import upper_bound, upper_bound_float
from banditproof.model.policies.global_policy import GlobalPolicy
from banditproof.model.policies.machine import Action, Policy, Setting
from banditproof.model.policies.tree import PolicyTree
from banditproof.model.simulation.estimates import simulate
from banditproof.model.simulation.live import Live
from banditproof.model.transformations.blocks import block_setting, to_blocks
from banditproof.model.transformations.compaction import compact
from banditproof.model.transformations.delay_free import to_delay_free
from banditproof.model.transformations.doubling import doubling, doubling_setting
from banditproof.model.transformations.truncation import cut_at_half, truncate
from banditproof.model.transformations.virtual_clock import VirtualClock

__all__ = [
    "Action",
    "Arm",
    "Bernoulli",
    "Beta",
    "Categorical",
    "Dag",
    "Dirichlet",
    "GlobalPolicy",
    "InputError",
    "Instance",
    "LimitError",
    "Live",
    "Mixture",
    "Policy",
    "PolicyError",
    "PolicyTree",
    "Setting",
    "VirtualClock",
    "block_setting",
    "build_lp1",
    "build_lp2",
    "combine",
    "compact",
    "cut_at_half",
    "doubling",
    "doubling_setting",
    "evaluate",
    "evaluate_given_theta",
    "expected_reward",
    "expected_reward_float",
    "load_instance",
    "load_policy",
    "lp1_policies",
    "lp2_policies",
    "optimum",
    "optimum_float",
    "picture",
    "practical",
    "printed_lp2",
    "rational",
    "rounding",
    "run",
    "save_instance",
    "save_policy",
    "save_prism",
    "simulate",
    "solve_lp1",
    "solve_lp1_float",
    "solve_lp2",
    "solve_lp2_float",
    "to_blocks",
    "to_delay_free",
    "to_tree",
    "truncate",
    "upper_bound",
    "upper_bound_float",
]
