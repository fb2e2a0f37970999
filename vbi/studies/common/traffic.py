"""Stop-gap."""

# ruff: noqa
# mypy: ignore-errors
from vbi.analysis import sites
from vbi.analysis.sites import Site, load_effects
from vbi.descriptions import traffic
from vbi.errors import under_key
from vbi.io.schema.traffic import ON_A_BEAM


def prepare_site(table, bridge, outputs, seed, distribution="deck"):
    with under_key("traffic"):
        built = table.build()
    site = sites.prepare_site(bridge, outputs, built, distribution=distribution, sprung=table.dynamic, seed=seed)
    table.set_aside_idle(site)
    object.__setattr__(site, "table", table)
    return site


def write_traffic(site, context):
    traffic.write_traffic(site.table, site, context)
