"""The rows of the performance page. Each function takes the peers' Python, measures, and words what it found."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks import cluster_costs, crossings, whole_runs
from benchmarks.fatigue_form import against_openturns
from benchmarks.large_deck import MODES, measure_large_deck
from benchmarks.processes import apart, instruction_sets
from benchmarks.rainflow_points import against_pylife
from benchmarks.weighed_traffic import against_pybtls, measure_records

START, LARGE, STEP = "Everyday runs", "Large runs", "A time step, beside a NumPy script"
ANSWER, OTHERS, CORES = "Time to the same answer", "Beside other programs", "More cores"
COLUMNS = {
    START: ("Work", "Time", "The first time"),
    LARGE: ("Work", "Time", "Memory"),
    STEP: ("Method", "Instructions", "vbi", "The script", "Times as fast"),
    ANSWER: ("Instructions", "Leapfrog", "RK4", "Times as fast"),
    OTHERS: ("Work", "Program", "vbi", "That program", "Times as fast"),
    CORES: ("Work", "Two cores", "One core", "Times as fast"),
}
TRUCKS = 100_000, 1_000_000


class Row(NamedTuple):
    """`method` is a paragraph under the section's table. Rows may share one, and one with no cells is only that."""

    section: str
    cells: Sequence[str]
    method: str = ""


def _figure(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}"


def _time(seconds: float) -> str:
    scale, unit = next(pair for pair in ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")) if seconds >= pair[0])
    return f"{_figure(seconds / scale)} {unit}"


def _ratio(ours: float, theirs: float) -> tuple[str, str, str]:
    return _time(ours), _time(theirs), _figure(theirs / ours)


def _large(work: str, found: dict[str, float], method: str) -> Row:
    return Row(LARGE, (work, _time(found["seconds"]), f"{found['memory']:.0f} MB"), method)


def start(peer: Path) -> Iterator[Row]:
    found = whole_runs.start_up()
    method = "Each time is that of the whole command, with its report. The first run after installing compiles code."
    yield Row(START, ("One crossing of a beam", _time(found["small"]), _time(found["first small"])), method)
    yield Row(START, (f"`vbi run {whole_runs.DEMO}`", _time(found["demo"]), _time(found["first"])), method)


def fleet(peer: Path) -> Iterator[Row]:
    method = (
        "**Sprung trucks.** The `traffic` study generates trucks of two to nine axles, and solves every one as a "
        "sprung vehicle on the 20 m `steel-girders` deck and a class B road, with automatic settings. The time runs "
        "from the case to the report."
    )
    for count in TRUCKS:
        found = apart(whole_runs.whole_fleet, count)
        yield _large(f"{found['crossings']:,} sprung trucks, on two cores", found, method)


def records(peer: Path) -> Iterator[Row]:
    method = (
        "**Weighed trucks.** The same study reads the records from a file, moves their axle loads over three "
        "influence lines with no dynamics, and counts the cycles."
    )
    for kind in ("MON", "CSV"):
        found = measure_records(10**6, table=kind == "CSV")
        yield _large(f"1,000,000 weighed trucks from a {kind} file, on one core", found, method)


def deck(peer: Path) -> Iterator[Row]:
    found = apart(measure_large_deck)
    method = "**The deck** is three 30 m spans of `steel-girders`, finely meshed. The time includes its assembly."
    yield _large(f"{MODES} modes of a deck with {found['unknowns']:,} degrees of freedom, on one core", found, method)


def step(peer: Path) -> Iterator[Row]:
    found = {name: apart(crossings.against_numpy, variables=each) for name, each in instruction_sets().items()}
    difference = max(each["leapfrog"]["difference"] for each in found.values())
    method = (
        "The script solves one crossing at a time by the fourth-order Runge-Kutta method (RK4), as the papers do. "
        "vbi solves many side by side. Its RK4 does the script's arithmetic, and gives the same mean peak and damage "
        "to one part in a million. Its leapfrog, which is the default for many crossings, works out the forces once "
        "in a step where RK4 does so four times. Part of that ratio therefore comes from the method, and not from "
        f"faster code. Its mean peak and damage are within {difference:.2%} of the script's.\n\n"
        "The HS20 truck, with 11 degrees of freedom, crosses `steel-girders` with 20 modes in steps of 0.5 ms. The "
        f"time for vbi is one crossing's share of {len(crossings.ROADS) * crossings.PROFILES:,} on one core, with "
        "their roads, stresses and cycle counting. The script's time is its stepping alone. AVX2 and AVX-512 are a "
        "processor's vector instructions. On one that has both, the AVX2 rows come from compiling for AVX2 alone."
    )
    for key, label in (("leapfrog", "Leapfrog"), ("rk4", "RK4")):
        for name, each in found.items():
            yield Row(STEP, (label, name, *_ratio(each[key]["ours"], each[key]["theirs"])), method)


def answer(peer: Path) -> Iterator[Row]:
    found = {name: apart(crossings.against_rk4, variables=each) for name, each in instruction_sets().items()}
    method = (
        "This is the time for one crossing among many, by the same truck and deck, when each method chooses its own "
        "settings. It includes the approach to the bridge and the free vibration afterwards. On very good, good and "
        f"average roads, mean peak and damage agree within {max(each['difference'] for each in found.values()):.2%}."
        " On rougher ones this truck [bounces chaotically](methods/solver.md#limits-of-the-method) by either method."
    )
    for name, each in found.items():
        yield Row(ANSWER, (name, *_ratio(each["leapfrog"], each["rk4"])), method)


def opensees(peer: Path) -> Iterator[Row]:
    found = crossings.against_opensees(peer)
    yield Row(
        OTHERS,
        ("A crossing of a girder deck", f"OpenSeesPy {found['version']}", *_ratio(found["ours"], found["theirs"])),
        "**OpenSeesPy** takes three axles as moving forces over the whole finite element model of a five-girder deck, "
        "in Newmark steps of 2 ms with the matrix factored once. Under the same forces, the peak deflections agree "
        f"within {found['difference']:.1%}. The time for vbi is that of one crossing among many by the leapfrog, on "
        "the deck's modes, with a sprung truck on a random road. Neither time includes building the model.",
    )


def pybtls(peer: Path) -> Iterator[Row]:
    *_, found = against_pybtls(peer)
    yield Row(
        OTHERS,
        ("100,000 weighed trucks, with cycle counting", "PyBTLS", *_ratio(found["ours"], found["theirs"])),
        "**PyBTLS** and vbi read one file and take its traffic over three influence lines. vbi finds the exact peaks. "
        f"PyBTLS steps in time, and its step was cut until peaks and damage came within 1%, at {found['step']:g} s.",
    )


def pylife(peer: Path) -> Iterator[Row]:
    for found in against_pylife(peer):
        work = f"Rainflow counting of ten million points of {found['record']}"
        method = "**pyLife** and vbi find the same closed cycles."
        yield Row(OTHERS, (work, "pyLife", *_ratio(found["seconds"], found["peer_seconds"])), method)


def openturns(peer: Path) -> Iterator[Row]:
    found = against_openturns(peer)
    yield Row(
        OTHERS,
        ("A reliability index", f"OpenTURNS {found['version']}", *_ratio(found["ours"], found["theirs"])),
        "**OpenTURNS** and vbi apply the first-order reliability method (FORM) to the maintenance study's limit state, "
        "with seven lognormal variables. OpenTURNS has exact gradients and one starting point, and vbi has finite "
        f"differences and several. The indices agree within {found['difference']:.0e}.",
    )


def cores(peer: Path) -> Iterator[Row]:
    method = (
        f"Both are `{whole_runs.ENSEMBLE}`, from the case file to the answer, and give identical summaries on one "
        "core and on two. The sweep's time includes starting its second process."
    )
    for work, settings in (("One study", {"ensemble.profiles": 768}), ("A sweep of eight spans", whole_runs.SWEEP)):
        found = apart(whole_runs.on_two_cores, settings)
        yield Row(
            CORES, (f"{work}, with {found['crossings']:,} crossings", *_ratio(found["two"], found["one"])), method
        )


def cluster(peer: Path) -> Iterator[Row]:
    found = apart(cluster_costs.measure_cluster)
    yield Row(
        CORES,
        (),
        f"**On a cluster** of two local processes, sending a batch out and back takes {_time(found['dispatch'])}, and "
        f"solving a full batch of that study's crossings takes {_time(found['batch'])}. So one scheduler can keep "
        f"about {found['batch'] / found['dispatch']:.0f} cores busy with such batches, and fewer over a slow network. "
        "A sweep's points are larger pieces of work, and can fill more.",
    )


GROUPS: dict[str, Callable[[Path], Iterator[Row]]] = {
    group.__name__: group
    for group in (start, fleet, records, deck, step, answer, opensees, pybtls, pylife, openturns, cores, cluster)
}
NEED_PEERS = {"opensees", "pybtls", "pylife", "openturns"}
