"""Prints the manual's page of faults from their table."""

from faults import TABLE

INTRODUCTION = """\
# Faults, and what becomes of them

A current that passes should be right. To test that, a simulated instrument is put into a sea whose
current, surface and bed are known, on each kind of platform. It is then given the faults below,
alone and in pairs, in sizes from the barely harmful to the gross. Three things should hold.

1. **Nothing wrong passes.** Unless a [check](checks.md) fails, at most 2 % of the cells that pass
   are out of the water, or more than 0.15 m/s or two cells from the truth.
2. **Nothing sound is refused.** Without a fault no check fails, and at least 70 % of the clean
   cells pass.
3. **A remedy leads to the truth.** If the line of [metadata](corrections.md) that a failed check
   offers makes the checks pass, then the first rule holds.

A fault that is too small to break the first rule may go unnoticed. Where a check asks for a number
that only you can know, such as a draught, the test gives the true one.

| What becomes of it | Meaning |
|---|---|
| No harm | No check fails, and the cells pass with the right values. |
| Kept out | The spoiled cells do not pass, or a check fails. No key can undo the fault. |
| Settled by a key | Likewise, but a check that fails offers the key that puts the currents right. |

Some faults leave no trace in some recordings, and wrong currents then pass. The last column says
when. Only your own records can rule those out.

This page is about the currents of single ensembles. A glider out of the seabed's reach has none of
those, but its dives have a mean current and may have a profile.
[Dives and casts](dives.md#faults-that-get-by) lists the faults that get by there.

The rules do not yet hold everywhere else. Of the 1,200 cases with the seeds from 5,000 on, which
no threshold was tuned on, 34 break one. One of those is among the 228 sound cases, and keeps just
under 70 % of its clean cells. The others are mainly these:

- A heading that is off or late at the end of a recording, or on a boat that hardly moves.
- Soft iron, or a slowly moving bed, for which the offered `compass_deviation` quiets the check.
- A GPS antenna 30 m from the head, or fixes 20 s apart, while a ship manoeuvres.
- Fish in a tenth of the pings, or a head that rings in air.
- A pressure that fades, drifts, is in the wrong unit or is at its limit, where little else
  shows the depth.
- Two recorded beam angles that differ, where the one that is offered is the wrong one.
- One of two faults that takes away the only witness of the other.

[Testing](testing.md#the-simulated-sea) says how to run the simulation, whose table in
`tests/sea/faults.py` prints this page.

| Fault | Name in the test | What becomes of it | When it cannot be seen |
|---|---|---|---|
"""


def fate(fault):
    if fault.never_seen:
        return "It passes"
    if fault.harmless:
        return "No harm"
    if fault.remedy:
        return f"Settled by {fault.remedy.keys} {fault.remedy.proviso}".strip()
    return "Kept out"


def markdown():
    rows = []
    for title, group in TABLE.items():
        rows.append(f"| **{title}** | | | |\n")
        for fault in group:
            cells = fault.what, f"`{fault.name}`", fate(fault)
            rows.append(f"| {' | '.join(cells)} | {fault.limit.reason if fault.limit else ''} |\n")
    return INTRODUCTION + "".join(rows)
