"""Whether a stage's stored result is the one that running it now would give."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ...formats.case.contents import case_files, read_settings
from ...schemas.errors import InputError
from ...schemas.manifest import STAGE_NAMES, Manifest
from ...schemas.settings import Settings
from .code_version import code_version
from .run_folder import INPUTS, RunFolder, changed_files, changed_settings, digest_of_file, flat_settings, stage_of

SETTINGS_FILE = f"{INPUTS}/case.toml"
CASE_NAME = "case_name"  # a manifest lists it among the settings


@dataclass(frozen=True)
class StageState:
    stage: str
    state: Literal["fresh", "stale", "damaged", "missing"]
    reasons: tuple[str, ...] = ()


@dataclass(frozen=True)
class Conditions:
    """What a stage would be run with now."""

    run: RunFolder
    settings: Settings
    case_digests: Mapping[str, str]
    seconds_allowed: float
    inputs: Path  # in the draft, while a new case is being adopted
    case_name: str


def case_digests(case: Path) -> dict[str, str]:
    """The digests of a case's files, under the names that they have in a run."""
    return {f"{INPUTS}/{file.name}": digest_of_file(file) for file in sorted(case_files(case))}


def table_digests(digests: Mapping[str, str]) -> dict[str, str]:
    """Without case.toml: a stage depends on its own settings, and not on the file that holds everyone's."""
    return {name: digest for name, digest in digests.items() if name.lower() != SETTINGS_FILE}


def last_settings(run: RunFolder, digests: Mapping[str, str]) -> Settings:
    """The last command's settings. If the run's inputs were edited in place, their settings with that call's flags."""
    record = run.record
    return run.settings if digests == record.inputs else read_settings(run.inputs, record.overrides)


def stage_state(holder: RunFolder, stage: str, now: Conditions) -> StageState:
    """The state of `holder`'s result, given that the stages before it in `now.run` stay as they are."""
    if not (holder.path / stage).exists():
        return StageState(stage, "missing")
    if faults := damage(holder, stage):
        return StageState(stage, "damaged", faults)
    manifest = holder.manifest(stage)
    settings = flat_settings(now.settings) | {CASE_NAME: now.case_name}
    reasons = _changed_inputs(manifest, now) + changed_settings(manifest.settings, settings)
    if manifest.code_version != code_version(stage):
        reasons.append("its code changed")
    if manifest.stopped:
        reasons.append("it was stopped before it finished")
    elif manifest.cut_short and _has_more_time(manifest, now):
        reasons.append(f"it was cut short at {manifest.seconds_allowed:.3g} s and now has {now.seconds_allowed:.3g} s")
    return StageState(stage, "stale" if reasons else "fresh", tuple(reasons))


def run_states(run: RunFolder) -> list[StageState]:
    """Every stage's state. One that was made from a stage that is not fresh is stale."""
    run.require_run()
    try:
        digests = case_digests(run.inputs)
    except InputError:
        digests = {}
    settings = last_settings(run, digests) if digests else run.settings
    now = Conditions(run, settings, digests, settings.solver.time_limit, run.inputs, run.record.case_name)
    states: dict[str, StageState] = {}
    for stage in STAGE_NAMES:
        state = stage_state(run, stage, now)
        if state.state == "fresh":
            sources = {stage_of(name) for name in run.manifest(stage).inputs}
            behind = [earlier for earlier in states.values() if earlier.stage in sources and earlier.state != "fresh"]
            if behind:
                state = StageState(stage, "stale", tuple(f"{each.stage} is {each.state}" for each in behind))
        states[stage] = state
    return list(states.values())


def damage(run: RunFolder, stage: str) -> tuple[str, ...]:
    """Each of the stage's files that is not as it was written."""
    try:
        outputs = run.manifest(stage).outputs
    except InputError as error:
        return (f"{stage}/manifest.json {error.problems[0].message}",)
    return tuple(
        f"{name} has been changed or truncated" if (run.path / name).is_file() else f"{name} is missing"
        for name, digest in outputs.items()
        if not (run.path / name).is_file() or digest_of_file(run.path / name) != digest
    )


def _changed_inputs(manifest: Manifest, now: Conditions) -> list[str]:
    reasons = []
    for source in dict.fromkeys(map(stage_of, manifest.inputs)):
        then = {name: digest for name, digest in manifest.inputs.items() if stage_of(name) == source}
        if source == INPUTS:
            reasons += changed_files(then, now.case_digests)
            reasons += [f"{name} is new" for name in table_digests(now.case_digests) if name not in then]
            continue
        try:
            changes = changed_files(then, now.run.recorded_digests(then))
        except InputError:
            reasons.append(f"{source} is missing or damaged")
        else:
            reasons += changes if len(changes) < 3 else [f"{changes[0]}, with {len(changes) - 1} more of {source}"]
    return reasons


def _has_more_time(manifest: Manifest, now: Conditions) -> bool:
    # Under the same limit, ip gains the time of a reused lp. That alone should not make a command repeat its own
    # work, unless lp had taken most of the limit.
    raised = now.settings.solver.time_limit > manifest.time_limit
    return now.seconds_allowed > manifest.seconds_allowed * (1 if raised else 2)
