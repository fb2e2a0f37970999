"""Stop-gap."""

# ruff: noqa
# mypy: ignore-errors
from vbi.analysis import fleets
from vbi.analysis.fleets import Fleet, FleetRun, cycle_sums, solve_fleet
from vbi.descriptions.fleet import fleet_assumptions, fleet_facts, fleet_warnings
from vbi.errors import under_key


def prepare_fleet(site, table, roads, settings, seed, sample=10_000, profiles=None):
    with under_key("fleet"):
        built = table.build()
    fleet = fleets.prepare_fleet(site, roads, built, settings, seed=seed, sample=sample, profiles=profiles)
    table.set_aside_idle(fleet)
    vars(fleet).update(
        table=table,
        warnings=fleet_warnings(fleet),
        facts=lambda: fleet_facts(fleet),
        assumptions=lambda: fleet_assumptions(fleet, table),
    )
    return fleet
