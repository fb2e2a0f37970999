"""A year's Miner sum in the tendons, bars and stirrups, for the nominal girder or for samples of it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from vbi.arrays import Floats
from vbi.codes.nbr_6118 import concrete as nbr
from vbi.concrete.ranges import StirrupRanges, StressRanges
from vbi.concrete.section import Values, cracking_moment
from vbi.fatigue.curves import SNCurve
from vbi.studies.common.concrete import Member
from vbi.studies.concrete_fatigue.case import StressMethod
from vbi.studies.concrete_fatigue.resistance import Resistance
from vbi.studies.concrete_fatigue.spectra import Spectra


@dataclass(frozen=True)
class StressCycles:
    """A count below zero takes back cycles that are counted again with their torsion."""

    ranges: Floats
    count: Floats

    def damage(self, curve: SNCurve) -> Floats:
        return curve.damage(self.ranges) @ self.count

    def damage_by_branch(self, curve: SNCurve) -> Floats:
        """The damage on each branch of the curve, along a last axis."""
        each = curve.damage(self.ranges)
        above = np.stack([(each * (self.ranges > branch.floor)) @ self.count for branch in curve.branches], axis=-1)
        return np.maximum(np.diff(above, prepend=0.0), 0.0)


@dataclass(frozen=True)
class DamageModel:
    member: Member
    spectra: Spectra

    def cycles(self, component: str, method: StressMethod, factors: Mapping[str, Values]) -> StressCycles:
        """Samples are columns. With no factors it is the nominal girder, at the concrete's design strength."""
        member = self.member.varied(factors)
        if component == "stirrups":
            cycles = self._in_stirrups(self.stirrups(member, method))
        else:
            moment = self.spectra.moment
            assert moment
            cycles = StressCycles(self.bending(member, method)[component](*moment.ends), moment.count)
        return StressCycles(cycles.ranges * factors.get("stress_model", 1.0), cycles.count)

    def sampled(self, steel: Resistance, method: StressMethod, names: tuple[str, ...], x: Floats) -> Floats:
        """The damage on each branch of the steel's curve, in a row for each column of `x`."""
        cycles = self.cycles(steel.component, method, dict(zip(names, x[..., None], strict=True)))
        return np.broadcast_to(cycles.damage_by_branch(steel.curve), (x.shape[1], len(steel.curve.branches)))

    def bending(self, member: Member, method: StressMethod) -> dict[str, StressRanges]:
        assert self.spectra.moment
        reach = self.spectra.moment.reach
        return member.by_equilibrium(reach) if method == "equilibrium" else member.by_branson(reach)

    @property
    def raises_shear(self) -> bool:
        """Whether prestress raises the concrete's share of the shear."""
        return bool(self.member.table.tendons and self.spectra.moment)

    def stirrups(self, member: Member, method: StressMethod = "equilibrium") -> StirrupRanges:
        """Prestress raises Vc by the decompression moment over the largest one.

        Carneiro et al. (2021, section 4.5) take the cracking moment, which counts on concrete in tension as their
        Branson's inertia does, so the two go together.
        """
        assert self.spectra.shear
        gain: Values = 1.0
        if self.raises_shear and self.spectra.moment:
            opening = cracking_moment(member.facing, 0.0) if method == "equilibrium" else member.cracking_moment()
            gain = nbr.prestress_gain(opening, member.largest_moment(self.spectra.moment.reach))
        return member.stirrups(self.spectra.shear.reach, gain, 1.0 if member.factors else nbr.CONCRETE_FACTOR)

    def _in_stirrups(self, stirrups: StirrupRanges) -> StressCycles:
        shear, twisting = self.spectra.shear, self.spectra.twisting
        assert shear
        if twisting is None:
            return StressCycles(stirrups(*shear.ends), shear.count)
        alone = stirrups.from_shear(*twisting.ends[:2])
        parts = [stirrups.from_shear(*shear.ends), alone, alone + stirrups.from_torsion(*twisting.ends[2:])]
        samples = parts[-1].shape[:-1]
        ranges = np.concatenate([np.broadcast_to(part, (*samples, part.shape[-1])) for part in parts], axis=-1)
        return StressCycles(ranges, np.r_[shear.count, -twisting.count, twisting.count])
