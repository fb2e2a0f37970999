"""What both simulations report: the bridge, the road and the solver."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from vbi.arrays import Floats
from vbi.descriptions.bridge import bridge_assumptions, bridge_method, bridge_summary
from vbi.descriptions.bridge_charts import cross_section_charts, mode_charts
from vbi.descriptions.solver import SOLVER_METHOD, lift_off_warnings, solver_facts, solver_summary
from vbi.dynamics.planning import Plan
from vbi.results.result import Section
from vbi.road.spectrum import DENG_CLASSES
from vbi.structure.bridge import Bridge
from vbi.studies.maintenance.evidence import Cycling, Part

_COUNTING = (
    "Each crossing is counted exactly by rainflow, as a closed loop from its highest point. Each class is simulated at "
    "the geometric middle of its range of spectra."
)


def shared_part(
    own: Part,
    bridge: Bridge,
    plans: Sequence[Plan],
    wheels: Sequence[Floats],
    cycling: Sequence[Cycling],
    lifted: Floats,
) -> Part:
    """`own` with the rest added. `wheels` holds the y's of each vehicle to draw, and `lifted` the share by class."""
    plan = plans[0]
    drawings = cross_section_charts(bridge, [each.tolist() for each in wheels], plan.outputs)
    lifting = lift_off_warnings(plan.chosen, dict(zip(DENG_CLASSES, lifted, strict=True)))
    warnings = [*bridge.warnings(plan.outputs), *(warning for each in plans for warning in each.warnings), *lifting]
    return replace(
        own,
        summary={
            **own.summary,
            "bridge": bridge_summary(bridge, plan.modes),
            "solver": {**solver_summary(plan.chosen), "lift_off_share": lifted},
        },
        details=[asdict(each) | more for each, more in zip(cycling, own.details, strict=True)],
        sections=[Section("The bridge", [*drawings, mode_charts(bridge, plan.modes)]), *own.sections],
        assumptions=[*bridge_assumptions(bridge), *own.assumptions, *solver_facts(plan.chosen)],
        method=[bridge_method(bridge), SOLVER_METHOD, _COUNTING, *own.method],
        warnings=[*warnings, *own.warnings],
    )
