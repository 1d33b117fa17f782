from .algorithms.combine import combine as combine
from .algorithms.gittins import gittins as gittins
from .algorithms.practical import practical as practical
from .algorithms.rounding import rounding as rounding
from .arms.arm import Arm as Arm, Instance as Instance
from .arms.dag import Dag as Dag
from .arms.priors import (
    Bernoulli as Bernoulli,
    Beta as Beta,
    Categorical as Categorical,
    Dirichlet as Dirichlet,
    Mixture as Mixture,
)
from .drawing.pictures import Picture as Picture, picture as picture
from .errors import InputError as InputError, LimitError as LimitError, PolicyError as PolicyError
from .exact import Rational as Rational, rational as rational
from .execution.evaluation import (
    Value as Value,
    evaluate as evaluate,
    evaluate_given_theta as evaluate_given_theta,
)
from .execution.global_evaluation import (
    expected_reward as expected_reward,
    expected_reward_float as expected_reward_float,
)
from .execution.performance import Performance as Performance, evaluate_global as evaluate_global
from .execution.tape import Trace as Trace, run as run
from .execution.unfolding import to_tree as to_tree
from .files.instances import load_instance as load_instance, save_instance as save_instance
from .files.policies import load_policy as load_policy, save_policy as save_policy
from .files.prism import save_prism as save_prism
from .planners.bounds.windows import (
    upper_bound as upper_bound,
    upper_bound_float as upper_bound_float,
)
from .planners.flat.lp1 import Lp1 as Lp1, build_lp1 as build_lp1, lp1_policies as lp1_policies
from .planners.flat.lp2 import (
    Lp2 as Lp2,
    build_lp2 as build_lp2,
    lp2_policies as lp2_policies,
    printed_lp2 as printed_lp2,
)
from .planners.flat.numeric import (
    solve_lp1_float as solve_lp1_float,
    solve_lp2_float as solve_lp2_float,
)
from .planners.flat.pricing import solve_lp1 as solve_lp1, solve_lp2 as solve_lp2
from .planners.optimum.lookahead import optimal_policy as optimal_policy
from .planners.optimum.methods import optimum as optimum, optimum_float as optimum_float
from .policies.global_policy import GlobalPolicy as GlobalPolicy
from .policies.machine import (
    Action as Action,
    GlobalSetting as GlobalSetting,
    Policy as Policy,
    Setting as Setting,
)
from .policies.tree import PolicyTree as PolicyTree
from .simulation.comparison import (
    Comparison as Comparison,
    Estimate as Estimate,
    Interval as Interval,
    compare as compare,
    simulate as simulate,
)
from .simulation.learners import Learner as Learner
from .simulation.live import Live as Live
from .transformations.blocks import block_setting as block_setting, to_blocks as to_blocks
from .transformations.compaction import compact as compact
from .transformations.delay_free import to_delay_free as to_delay_free
from .transformations.doubling import doubling as doubling, doubling_setting as doubling_setting
from .transformations.global_clock import GlobalClock as GlobalClock
from .transformations.truncation import cut_at_half as cut_at_half, truncate as truncate
from .transformations.virtual_clock import VirtualClock as VirtualClock
