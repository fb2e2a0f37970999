"""When to renew a pavement: the fatigue damage that a schedule brings, its reliability, and its cost.

These are the inputs of `vbi.analysis.plan_repaving` and `plan_renewals`.
"""

from typing import TYPE_CHECKING

from vbi.extras import on_first_use

if TYPE_CHECKING:
    from vbi.renewal.costs import Costs
    from vbi.renewal.joint import Joint
    from vbi.renewal.owner import Existing, Owner

__all__ = ["Costs", "Existing", "Joint", "Owner"]
__getattr__, __dir__ = on_first_use(__name__)
