"""What every study with traffic says about it: its size, its assumptions, its warnings and its summary."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from vbi.analysis.sites import Site
from vbi.descriptions.bridge import distribution_facts
from vbi.descriptions.reliability import paper_dots
from vbi.execution.context import Context
from vbi.io.schema.traffic import TrafficTable
from vbi.io.wim.writing import Labels, timestamps, write_records
from vbi.ranks import minor
from vbi.reliability.goodness import normal_scores
from vbi.results.charts import Axis, Chart, Line, Mark
from vbi.results.display import counted, q
from vbi.results.result import Fact
from vbi.traffic.census import Presence
from vbi.traffic.extrapolation import score_for
from vbi.traffic.filters import FILTERS
from vbi.traffic.intake import Intake
from vbi.traffic.loading import Amplification
from vbi.traffic.records import Trucks, lane_name
from vbi.traffic.surfaces import METHOD_NAMES
from vbi.traffic.tails import Tail

_LISTED = 100  # unreadable records named in the summary; the report's table has them all
_LIMIT_NAMES = ("gross", "single", "tandem", "tridem")
_ARRANGEMENTS = {
    "alone": "each vehicle by itself, forward",
    "side-by-side": "each vehicle by itself, except those abreast",
    "stream": "all vehicles at their own times, speeds and directions",
}
_MOST_LINES = 8
_FEW_TRUCKS = 1000
_MUCH_FILTERED = 0.1
_MANY_SKIPPED = 0.02
_HARDLY_ANY = 0.001  # of the records


def intake_facts(intake: Intake) -> list[Fact]:
    """The size of the traffic, whatever the bridge."""
    traffic = intake.traffic
    files = [source.name for source in traffic.records]
    named = ", ".join(files[:3]) + (f" and {len(files) - 3} more" if len(files) > 3 else "")
    mix = traffic.mix and f"generated: {traffic.mix.title or 'the mix in the case'}"
    return [
        Fact("Traffic", mix or f"{named} ({', '.join(intake.formats)})"),
        Fact("Vehicles generated" if traffic.mix else "Records read", intake.read),
        Fact("Vehicles kept", intake.kept),
        Fact("Trucks among them, over 3.5 t", intake.census.trucks),
        Fact("Time covered", intake.days, "days", 3),
        Fact("Trucks a day, all lanes", intake.adtt),
    ]


def intake_assumptions(intake: Intake) -> list[Fact]:
    traffic = intake.traffic
    facts = [*intake_facts(intake), Fact("Yearly growth of the traffic", traffic.growth, "%")]
    if traffic.mix:
        facts += [Fact("Source of the mix", traffic.mix.source)] if traffic.mix.source else []
        facts += [Fact(f"Assumed in the mix ({index + 1})", text) for index, text in enumerate(traffic.mix.assumed)]
    return [*facts, Fact("Filters", ", ".join(traffic.filters) or "none")]


def traffic_facts(site: Site) -> list[Fact]:
    """What `vbi check` shows."""
    return [*intake_facts(site.intake), *_event_facts(site)]


def _event_facts(site: Site) -> list[Fact]:
    return [Fact("Arrangement", _ARRANGEMENTS[site.arrangement]), Fact("Loading events", site.events)]


def traffic_assumptions(site: Site) -> list[Fact]:
    traffic = site.traffic
    facts = [*intake_assumptions(site.intake), *_event_facts(site)]
    if traffic.speed:
        facts.append(Fact("Speed of every vehicle", traffic.speed, "km/h"))
    if traffic.impact is None and not site.sprung:
        facts.append(Fact("Dynamic factor on the traffic", "none"))
    for output, factor in zip(site.outputs, site.lines.factors, strict=True) if traffic.impact else ():
        facts.append(Fact(f"Dynamic factor on {output.name}", _factor_text(traffic.impact, factor)))
    if site.bridge.edges:
        facts.append(Fact("Transverse distribution", METHOD_NAMES[site.surfaces[0].method]))
        facts += [fact for surface in site.surfaces for fact in distribution_facts(surface)]
        facts += [Fact(f"Center line of lane {lane_name(key)}", y, "m") for key, y in site.lane_y.items()]
        facts.append(Fact("Wheel track", traffic.track, "m"))
    else:
        facts.append(Fact("Transverse distribution", "none: every lane loads the beam in full"))
    return facts


def _factor_text(impact: float | str | None, factor: Amplification) -> str:
    if factor.per_speed:
        return f"Carneiro's Eq. 10 at each speed: {factor.constant + factor.per_speed * 80 / 3.6:.3f} at 80 km/h"
    return f"{factor.constant:.3f}" + (f" ({impact})" if isinstance(impact, str) else "")


def traffic_warnings(site: Site) -> list[str]:
    surfaces = dict.fromkeys(warning for surface in site.surfaces for warning in surface.warnings)
    found = [*intake_warnings(site.intake), *_timing_warnings(site), *_lane_warnings(site), *surfaces]
    if site.counts_dynamics_twice:
        found.append("The mix's loads already hold a dynamic allowance, so this case counts the dynamics twice.")
    return found


def _lane_warnings(site: Site) -> list[str]:
    if site.crowded:
        return ["The traffic's lanes do not fit on the roadway, so every vehicle takes the right-hand lane."]
    if site.bridge.edges and site.traffic.y is not None and site.arrangement != "alone" and len(site.lane_y) > 1:
        return [f"All {len(site.lane_y)} lanes lie on one line, so vehicles abreast stand on the same spot."]
    return [
        f"Lane {lane_name(key)} is placed away from its curb, beside an empty lane. If the station numbers "
        "its lanes across both directions, place them with traffic.lanes."
        for key in site.stray_lanes[:1]
    ]


def intake_warnings(intake: Intake) -> list[str]:
    found = list(intake.notes)
    if intake.skipped:
        file, line, reason = intake.skipped[0]
        text = f"Unreadable records were skipped ({len(intake.skipped)}). The first is {file}, line {line}: {reason}."
        subject = f"unreadable records were skipped ({len(intake.skipped)}), from {file}, line {line}"
        found.append(minor(text, subject, when=len(intake.skipped) <= _HARDLY_ANY * intake.read))
        if len(intake.skipped) > _MANY_SKIPPED * intake.read and not intake.traffic.adtt:
            found.append("The daily count lacks the skipped records. If they were real trucks, set traffic.adtt.")
    found += _filter_warnings(intake)
    if intake.racing > intake.read / 2:
        found.append("Most vehicles go faster than 180 km/h. Check the unit of the speeds.")
    if intake.underweight:
        found.append(
            f"In {counted(intake.underweight, 'record')} the axle loads add up to under 80% of the gross weight, "
            "and the bridge carries only the axle loads. Check for missing axles, and for wheel loads in place of "
            "axle loads."
        )
    if not intake.census.trucks:
        found.append("No vehicle weighs over 3.5 t. Check the unit of the axle loads.")
    return found + _volume_warnings(intake)


def _filter_warnings(intake: Intake) -> list[str]:
    found, classes = [], intake.census.classes.values()
    for column, count in sorted(intake.untested.items()):
        if count:
            names = ", ".join(name for name in intake.filters if FILTERS[name].needs == column)
            found.append(
                minor(
                    f"{counted(count, 'vehicle has', 'vehicles have')} no recorded {column}, and passed "
                    f"{names} without a test of it.",
                    f"vehicles with no recorded {column}",
                    when=count <= _HARDLY_ANY * intake.read,
                )
            )
    if intake.filtered["short"] and intake.length_is_wheelbase > intake.read / 2:
        found.append(
            f'The recorded length is just the wheelbase, so the filter "short" may have taken real trucks among its '
            f"{intake.filtered['short']}. Lower traffic.limits.min_length."
        )
    heavy = sum(intake.filtered[name] for name in ("heavy", "heavy_axle", "heavy_tandem", "heavy_front_axle"))
    if heavy or intake.heaviest_filtered > max(each.heaviest for each in classes):
        what = f"{counted(heavy, 'record')} as too heavy" if heavy else "a record heavier than any that was kept"
        found.append(
            f"The filters removed {what}. If any was a real vehicle, the extremes are too low: see them with "
            "traffic.write_removed."
        )
    share = intake.filtered_weight / (intake.filtered_weight + sum(each.total for each in classes))
    if share > _MUCH_FILTERED and not intake.traffic.adtt:
        found.append(
            f"The filters removed {q(share, '%', 2)} of the weight, light vehicles apart, and the daily count holds "
            "only the trucks kept. If the others were real trucks, badly measured, set traffic.adtt."
        )
    return found


def _timing_warnings(site: Site) -> list[str]:
    intake, presence, found = site.intake, site.presence, []
    if site.traffic.arrangement is None and site.arrangement == "alone":
        why = (
            "the times are too coarse"
            if intake.coarse_times
            else f"{counted(intake.untimed, 'record lacks', 'records lack')} a time or a speed"
        )
        found.append(f"Each vehicle crosses alone, since {why}. Vehicles that meet would give larger effects.")
    if site.arrangement == "alone":
        return found
    if speed := intake.assumed_speed:
        found.append(
            minor(
                f"{counted(intake.speedless, 'record has', 'records have')} no speed. The others' mean of "
                f"{q(speed, 'km/h')} is used.",
                "records with no speed",
                when=intake.speedless <= _HARDLY_ANY * intake.read,
            )
        )
    if intake.timeless:
        found.append(
            minor(
                f"{counted(intake.timeless, 'record has', 'records have')} no time. Such a vehicle crosses alone, and "
                "is in no block's maximum.",
                "records with no time",
                when=intake.timeless <= _HARDLY_ANY * intake.read,
            )
        )
    traffic, recorded = site.traffic, intake.counted_adtt
    if traffic.records and traffic.adtt and recorded and traffic.adtt > 1.5 * recorded:
        found.append(
            f"The damage is scaled from {q(recorded)} to {q(traffic.adtt)} trucks a day, but trucks meet on the bridge "
            "only as often as in the records."
        )
    if intake.period.resolution == 1:
        found.append("The times are whole seconds, so vehicles that meet are placed only to within a second's travel.")
    if presence and presence.first_overlap:
        loads = " Their loads are added as recorded." if site.arrangement == "stream" else ""
        found.append(
            f"{counted(presence.overlaps, 'vehicle overlaps', 'vehicles overlap')} the one ahead in the same lane, "
            f"somewhere on the bridge; the first is {intake.origin(presence.first_overlap, 0)}.{loads}"
        )
    return found


def _volume_warnings(intake: Intake) -> list[str]:
    traffic, found = intake.traffic, []
    if intake.census.trucks < _FEW_TRUCKS:
        found.append(f"The trucks number only {intake.census.trucks}, too few to show a site's heavy ones.")
    if traffic.mix or traffic.adtt or traffic.duration:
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
        found.append(
            minor(
                f"{counted(intake.missing_hours, 'lane-hour is', 'lane-hours are')} marked as missing, and left out of "
                "the daily count.",
                "hours marked as missing",
            )
        )
    return found


def traffic_summary(site: Site) -> dict[str, Any]:
    """The `traffic` block of a summary."""
    intake, census, presence = site.intake, site.census, site.presence
    first, last = timestamps(intake.period.ends)
    classes = sorted(census.classes.items(), key=lambda item: (-item[1].count, item[0]))
    return {
        "read": intake.read,
        "kept": intake.kept,
        "removed": intake.filtered.total() + len(intake.skipped),
        "removed_by": {"unreadable": len(intake.skipped), **intake.filtered},
        "unreadable": [record._asdict() for record in intake.skipped[:_LISTED]],
        "trucks": census.trucks,
        "first": first or None,
        "last": last or None,
        "days": intake.days,
        "counted_adtt": intake.counted_adtt,
        "adtt": intake.adtt,
        "growth": intake.traffic.growth,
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
        "overloads": {"any": census.overloaded, **dict(zip(_LIMIT_NAMES, census.over_limit.tolist(), strict=True))},
        "arrangement": site.arrangement,
        "events": site.events,
        "overlaps": presence.overlaps if presence else None,
        "multiple_presence": _presence_summary(presence) if presence else None,
    }


def _presence_summary(presence: Presence) -> dict[str, float]:
    trucks = max(presence.trucks, 1)
    return {
        "share": presence.shared / trucks,
        "side_by_side": presence.side_by_side / trucks,
        "most_at_once": presence.most_at_once,
    }


def write_traffic(table: TrafficTable, site: Site, context: Context) -> None:
    """Write the tables of records that the case asks for."""
    intake = site.intake

    def labelled(trucks: Trucks, **more: Sequence[str]) -> tuple[Trucks, Labels]:
        names = {code: intake.class_name(code) for code in np.unique(trucks.category).tolist()}
        return trucks, {"class": [names[code] for code in trucks.category.tolist()], **more}

    if table.write_records:
        kept = (labelled(events.trucks) for events in context.track(site.batches, label="Writing records"))
        context.write("records.csv", lambda path: write_records(path, kept, intake.widest))
    if table.write_removed:
        removed = (
            labelled(
                trucks,
                filter=[intake.filters[place] for place in verdict],
                source=[intake.origin(trucks, row) for row in range(len(trucks))],
            )
            for trucks, verdict in intake.removed
        )
        context.write("removed.csv", lambda path: write_records(path, removed, intake.widest))


def period_name(years: float) -> str:
    return f"{years:g} year{'s' * (years != 1)}" if years else "today"


def paper_chart(title: str, label: str, unit: str, tails: Sequence[Tail], periods: Sequence[float]) -> Chart:
    """Records and lines on normal probability paper, with a dot where each line is read."""
    marks: list[Mark] = []
    shown = sorted(tails, key=lambda tail: -tail.largest(periods[-1]))[:_MOST_LINES]
    for color, tail in enumerate(each for each in tails if each in shown):
        if tail.records is not None:
            dots = paper_dots(tail.records.size)
            marks.append(
                Line(np.sort(tail.records)[dots], normal_scores(tail.records.size)[dots], style="cloud", color=color)
            )
        scores = score_for(tail.count(periods))
        reach = np.array([0.0 if tail.records is None else 1.0, scores[-1]])
        marks.append(Line(tail.line.mean + tail.line.std * reach, reach, tail.name, "thin", color))
        marks.append(Line(tail.largest(periods), scores, style="points", color=color))
    caption = f"The dots that end each line are its values at {', '.join(f'{years:g}' for years in periods)} years."
    if tails[0].records is not None:
        caption += " The clouds are the records: trust a line only if its records run straight into it."
    if len(tails) > _MOST_LINES:
        caption += f" The {_MOST_LINES} classes that reach farthest are shown."
    return Chart(title, Axis(label, unit), Axis("Standard normal score Z", limits=(0, None)), marks, caption)
