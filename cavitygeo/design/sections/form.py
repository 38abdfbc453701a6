"""The `[form]` section of a design, read and written."""

import math

import numpy as np

from cavitygeo.compensation.form import LARGEST_MOVE, Form, Wave
from cavitygeo.design.schema.keys import FORM_VERSION, FormSection
from cavitygeo.errors import refusal
from cavitygeo.findings import Finding, either, mm, named
from cavitygeo.geometry.gear import Gear

_REMEDY = either(
    "Remove [form], or write it again with cavitygeo fit --form --next.",
    f"Empty the section Form, or find it again on the Trial tab with {named('--form')}.",
)
_STEEPEST = 0.5  # The tooth's move changes by no more than this share of the way along the outline.


def read_form(keys: FormSection, part: Gear, test_teeth: int | None) -> tuple[Form, list[Finding]]:
    """The correction, and warnings."""
    if keys.format_version > FORM_VERSION:
        raise refusal(
            "newer-version",
            f"{named('form.format_version')} = {keys.format_version} is from a newer cavitygeo. Upgrade to read it.",
        )
    if keys.teeth != part.teeth or not math.isclose(keys.module, part.tooth_size, rel_tol=1e-4):
        raise refusal(
            "form-of-other-gear",
            f"{named('form.teeth')} = {keys.teeth} and form.module = {keys.module:g} say that this correction was "
            f"measured on another gear. {_REMEDY}",
        )
    if test_teeth:
        raise refusal(
            "conflicting-keys", f"[form] corrects a whole cavity. Remove it, or {named('cavity.test_teeth')}."
        )
    part.require_like_flanks("[form]")
    rows = sorted(keys.tooth)
    positions = np.array([row[0] for row in rows])
    if rows and np.diff(positions, append=positions[0] + 2).min() < 1e-3:
        raise refusal(
            "wrong-value",
            f"{named('form.tooth')} has two positions less than 0.001 apart; -1 and 1 are one place. {_REMEDY}",
        )
    form = Form(
        tuple(Wave(order, kind, size / 1e3, math.radians(crest)) for order, kind, size, crest in keys.waves),
        tuple((position, complex(outward, around) / 1e3) for position, outward, around in rows),
    )
    check_size(form, part, _REMEDY)
    findings = []
    if keys.tooth_form is not None and keys.tooth_form != _tooth_form(part):
        findings.append(
            Finding(
                "form-extrapolated",
                f'[form] was measured on a tooth with "{keys.tooth_form}", and this one has "{_tooth_form(part)}". '
                "The correction is extrapolated to it: mold a trial, or remove [form].",
                "form.tooth_form",
            )
        )
    return form, findings


def check_size(form: Form, part: Gear, remedy: str) -> None:
    along = np.linspace(-1, 1, 2001)
    most = float(np.abs(form.tooth_move(along)).max()) + sum(wave.size for wave in form.waves)
    if most > LARGEST_MOVE * part.tooth_size + 0.002 * part.tip_diameter:
        raise refusal(
            "implausible-form",
            f"{named('form.waves')} and form.tooth move the steel by up to {mm(most)}, which is no form error. "
            f"{remedy}",
        )
    half_pitch = abs(part.tip_diameter - part.root_diameter) / 2 + part.tooth_size
    if np.abs(form.tooth_move(along, 1)).max() > _STEEPEST * half_pitch:
        raise refusal(
            "implausible-form",
            f"{named('form.tooth')} changes so quickly that it would put a step in the cavity. {remedy}",
        )


def _tooth_form(gear: Gear) -> str:
    """Rounded, so that a small change of size leaves it as it is."""
    if not (part := gear.involute):
        return "as drawn"
    depth = abs(part.tip_diameter - part.root_diameter) / 2 / part.tooth_size
    return (
        f"angle {part.pressure_angle:.0f}, shift {part.profile_shift:z.1f}, depth {depth + 1e-3:.1f}, "
        f"root {part.root}, tip {'round' if part.tip_radius else 'sharp'}"
        + (", relieved" if part.tip_relief else "")
    )


def form_text(form: Form, part: Gear) -> str:
    waves = "".join(
        f"  [{w.order:2}, {chr(34) + w.kind + chr(34) + ',':13} {w.size * 1e3:6.2f}, "
        f"{math.degrees(w.crest) % (360 / w.order):7.3f}],\n"
        for w in form.waves
    )
    tooth = "".join(f"  [{at:z7.4f}, {m.real * 1e3:z8.3f}, {m.imag * 1e3:z8.3f}],\n" for at, m in form.tooth)
    return f"""
# How the steel is moved beyond the rates, in micrometers. It holds for this mold, gate and first tooth only.
[form]
format_version = {FORM_VERSION}
teeth = {part.teeth}
module = {part.tooth_size:.7g}
tooth_form = "{_tooth_form(part)}"
# Around the gear: crests a turn, kind, amplitude, and degrees from the first tooth to a crest.
waves = [
{waves}]
# On every tooth: position (0 is the tip's middle, 1 and -1 the gaps'), move outward, move counterclockwise.
tooth = [
{tooth}]
"""
