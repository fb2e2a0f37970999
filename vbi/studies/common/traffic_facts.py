"""What every study with traffic says about it: its size, its assumptions, its warnings and its summary."""

from typing import Any

import numpy as np

from vbi.descriptions.bridge import distribution_facts
from vbi.io.wim.writing import timestamps
from vbi.results.display import q
from vbi.results.result import Fact
from vbi.studies.common.intake import Intake
from vbi.studies.common.traffic import Site
from vbi.traffic.census import Presence
from vbi.traffic.filters import FILTERS
from vbi.traffic.loading import Amplification
from vbi.traffic.records import lane_name
from vbi.traffic.surfaces import METHOD_NAMES

LISTED = 100  # unreadable records named in the summary; the report's table has them all
LIMIT_NAMES = ("gross", "single", "tandem", "tridem")
_ARRANGEMENTS = {
    "alone": "each vehicle by itself, forward",
    "side-by-side": "each vehicle by itself, except those abreast",
    "stream": "all vehicles at their own times, speeds and directions",
}
_FEW_TRUCKS = 1000
_MUCH_FILTERED = 0.1
_MANY_SKIPPED = 0.02


def intake_facts(intake: Intake) -> list[Fact]:
    """The size of the traffic, whatever the bridge."""
    table = intake.table
    files = [path.name for path in table.file or ()]
    named = ", ".join(files[:3]) + (f" and {len(files) - 3} more" if len(files) > 3 else "")
    mix = table.mix and f"generated: {table.mix.title or 'the mix in the case'}"
    return [
        Fact("Traffic", mix or f"{named} ({', '.join(intake.formats)})"),
        Fact("Vehicles generated" if table.mix else "Records read", intake.read),
        Fact("Vehicles kept", intake.kept),
        Fact("Trucks among them, over 3.5 t", intake.census.trucks),
        Fact("Time covered", intake.days, "days", 3),
        Fact("Trucks a day, all lanes", intake.adtt),
    ]


def intake_assumptions(intake: Intake) -> list[Fact]:
    table = intake.table
    facts = [*intake_facts(intake), Fact("Yearly growth of the traffic", table.growth, "%")]
    if table.mix:
        facts += [Fact("Source of the mix", table.mix.source)] if table.mix.source else []
        facts += [Fact(f"Assumed in the mix ({index + 1})", text) for index, text in enumerate(table.mix.assumed)]
    return [*facts, Fact("Filters", ", ".join(table.filters) or "none")]


def traffic_facts(site: Site) -> list[Fact]:
    """What `vbi check` shows."""
    return [*intake_facts(site.intake), *_event_facts(site)]


def _event_facts(site: Site) -> list[Fact]:
    return [Fact("Arrangement", _ARRANGEMENTS[site.arrangement]), Fact("Loading events", site.events)]


def traffic_assumptions(site: Site) -> list[Fact]:
    table = site.table
    facts = [*intake_assumptions(site.intake), *_event_facts(site)]
    if table.speed:
        facts.append(Fact("Speed of every vehicle", table.speed, "km/h"))
    if table.impact is None and not table.dynamic:
        facts.append(Fact("Dynamic factor on the traffic", "none"))
    for output, factor in zip(site.outputs, site.lines.factors, strict=True) if table.impact else ():
        facts.append(Fact(f"Dynamic factor on {output.name}", _factor_text(table.impact, factor)))
    if site.bridge.edges:
        facts.append(Fact("Transverse distribution", METHOD_NAMES[site.surfaces[0].method]))
        facts += [fact for surface in site.surfaces for fact in distribution_facts(surface)]
        facts += [Fact(f"Center line of lane {lane_name(key)}", y, "m") for key, y in site.lane_y.items()]
        facts.append(Fact("Wheel track", table.track, "m"))
    else:
        facts.append(Fact("Transverse distribution", "none: every lane loads the beam in full"))
    return facts


def _factor_text(impact: float | str | None, factor: Amplification) -> str:
    if factor.per_speed:
        return f"Carneiro's Eq. 10 at each speed: {factor.constant + factor.per_speed * 80 / 3.6:.3f} at 80 km/h"
    return f"{factor.constant:.3f}" + (f" ({impact})" if isinstance(impact, str) else "")


def traffic_warnings(site: Site) -> list[str]:
    surfaces = dict.fromkeys(warning for surface in site.surfaces for warning in surface.warnings)
    found = [*intake_warnings(site.intake), *_timing_warnings(site), *site.notes, *surfaces]
    table = site.table
    if table.mix and table.mix.includes_impact and (table.impact not in (None, 1) or table.dynamic):
        found.append("The mix's loads already hold a dynamic allowance, so this case counts the dynamics twice.")
    return found


def intake_warnings(intake: Intake) -> list[str]:
    found = list(intake.notes)
    if intake.skipped:
        file, line, reason = intake.skipped[0]
        found.append(
            f"Unreadable records were skipped ({len(intake.skipped)}). The first is {file}, line {line}: {reason}."
        )
        if len(intake.skipped) > _MANY_SKIPPED * intake.read and not intake.table.adtt:
            found.append("The daily count lacks the skipped records. If they were real trucks, set traffic.adtt.")
    found += _filter_warnings(intake)
    if intake.racing > intake.read / 2:
        found.append("Most vehicles go faster than 180 km/h. Check the unit of the speeds.")
    if intake.underweight:
        found.append(
            f"In {intake.underweight} records the axle loads add up to under 80% of the gross weight, and the bridge "
            "carries only the axle loads. Check for missing axles, and for wheel loads in place of axle loads."
        )
    if not intake.census.trucks:
        found.append("No vehicle weighs over 3.5 t. Check the unit of the axle loads.")
    return found + _volume_warnings(intake)


def _filter_warnings(intake: Intake) -> list[str]:
    found, classes = [], intake.census.classes.values()
    for column, count in sorted(intake.untested.items()):
        if count:
            names = ", ".join(name for name in intake.filters if FILTERS[name].needs == column)
            found.append(f"{count} vehicles have no recorded {column}, and passed {names} without a test of it.")
    if intake.filtered["short"] and intake.length_is_wheelbase > intake.read / 2:
        found.append(
            f'The recorded length is just the wheelbase, so the filter "short" may have taken real trucks among its '
            f"{intake.filtered['short']}. Lower traffic.limits.min_length."
        )
    heavy = sum(intake.filtered[name] for name in ("heavy", "heavy_axle", "heavy_tandem", "heavy_front_axle"))
    if heavy or intake.heaviest_filtered > max(each.heaviest for each in classes):
        what = f"{heavy} records as too heavy" if heavy else "a record heavier than any that was kept"
        found.append(
            f"The filters removed {what}. If any was a real vehicle, the extremes are too low: see them with "
            "traffic.write_removed."
        )
    share = intake.filtered_weight / (intake.filtered_weight + sum(each.total for each in classes))
    if share > _MUCH_FILTERED and not intake.table.adtt:
        found.append(
            f"The filters removed {q(share, '%', 2)} of the weight, light vehicles apart, and the daily count holds "
            "only the trucks kept. If the others were real trucks, badly measured, set traffic.adtt."
        )
    return found


def _timing_warnings(site: Site) -> list[str]:
    intake, presence, found = site.intake, site.presence, []
    if site.table.arrangement is None and site.arrangement == "alone":
        why = "the times are too coarse" if intake.coarse_times else f"{intake.untimed} records lack a time or a speed"
        found.append(f"Each vehicle crosses alone, since {why}. Vehicles that meet would give larger effects.")
    if site.arrangement == "alone":
        return found
    if speed := intake.assumed_speed:
        found.append(f"{intake.speedless} records have no speed, and take the others' mean of {q(speed, 'km/h')}.")
    if intake.timeless:
        found.append(f"{intake.timeless} records have no time, so they cross alone and are in no block's maximum.")
    table, counted = site.table, intake.counted_adtt
    if table.file and table.adtt and counted and table.adtt > 1.5 * counted:
        found.append(
            f"The damage is scaled from {q(counted)} to {q(table.adtt)} trucks a day, but trucks meet on the bridge "
            "only as often as in the records."
        )
    if intake.period.resolution == 1:
        found.append("The times are whole seconds, so vehicles that meet are placed only to within a second's travel.")
    if presence and presence.first_overlap:
        loads = " Their loads are added as recorded." if site.arrangement == "stream" else ""
        found.append(
            f"{presence.overlaps} vehicles overlap the one ahead in their lane, somewhere on the bridge; the first is "
            f"{intake.origin(presence.first_overlap, 0)}.{loads}"
        )
    return found


def _volume_warnings(intake: Intake) -> list[str]:
    table, found = intake.table, []
    if intake.census.trucks < _FEW_TRUCKS:
        found.append(f"The trucks number only {intake.census.trucks}, too few to show a site's heavy ones.")
    if table.mix or table.adtt or table.duration:
        return found
    if intake.days is None:
        found.append("The records' times give no daily count, so nothing is given per year. Set traffic.adtt.")
    elif intake.days < 6.5:
        found.append(f"The daily count rests on {q(intake.days, 'days')} of records. Set traffic.adtt if you know it.")
    if off := intake.period.days_off:
        outages = intake.period.outages
        longest = (outages.end - outages.start).argmax()
        start, end = (stamp[:16] for stamp in timestamps(np.array([outages.start[longest], outages.end[longest]])))
        found.append(
            f"The station seems to have been off for {q(off, 'days')} in all, at the longest from {start} to {end}. "
            "That time is left out of the daily count. If the road was empty then, set traffic.duration."
        )
    if intake.missing_hours:
        found.append(f"{intake.missing_hours} lane-hours are marked as missing, and are left out of the daily count.")
    return found


def traffic_summary(site: Site) -> dict[str, Any]:
    """The `traffic` block of a summary."""
    return intake_summary(site.intake) | {
        "arrangement": site.arrangement,
        "events": site.events,
        "overlaps": site.presence.overlaps if site.presence else None,
        "multiple_presence": _presence_summary(site.presence) if site.presence else None,
    }


def intake_summary(intake: Intake) -> dict[str, Any]:
    census = intake.census
    first, last = timestamps(intake.period.ends)
    classes = sorted(census.classes.items(), key=lambda item: (-item[1].count, item[0]))
    return {
        "read": intake.read,
        "kept": intake.kept,
        "removed": intake.filtered.total() + len(intake.skipped),
        "removed_by": {"unreadable": len(intake.skipped), **intake.filtered},
        "unreadable": [record._asdict() for record in intake.skipped[:LISTED]],
        "trucks": census.trucks,
        "first": first or None,
        "last": last or None,
        "days": intake.days,
        "counted_adtt": intake.counted_adtt,
        "adtt": intake.adtt,
        "growth": intake.table.growth,
        "lanes": {
            lane_name(key): {
                "vehicles": census.lanes[key],
                "trucks": census.lane_trucks[key],
                "share": census.lane_trucks[key] / max(census.trucks, 1),
            }
            for key in sorted(census.lanes, key=lambda key: (key < 0, abs(key)))
        },
        "classes": {
            intake.class_name(code): {
                "count": weights.count,
                "share": weights.count / census.vehicles,
                "weight": {"mean": weights.mean, "std": weights.std, "min": weights.lightest, "max": weights.heaviest},
                "overloaded": weights.overloaded,
            }
            for code, weights in classes
        },
        "overloads": {"any": census.overloaded, **dict(zip(LIMIT_NAMES, census.over_limit.tolist(), strict=True))},
    }


def _presence_summary(presence: Presence) -> dict[str, float]:
    trucks = max(presence.trucks, 1)
    return {
        "share": presence.shared / trucks,
        "side_by_side": presence.side_by_side / trucks,
        "most_at_once": presence.most_at_once,
    }
