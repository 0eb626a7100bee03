"""Planning a test: the information to expect from it, and the plan that gives the most."""

from ._optimal import OptimalPlan, optimal_plan, plan_efficiency
from ._outlook import chance_of_no_estimate, expected_failures
from ._precision import asymptotic_variance, expected_information, units_needed

__all__ = [
    "OptimalPlan",
    "asymptotic_variance",
    "chance_of_no_estimate",
    "expected_failures",
    "expected_information",
    "optimal_plan",
    "plan_efficiency",
    "units_needed",
]
