"""How layout 1 tests a closing balance before 2026, and clears what ActewAGL deferred."""

from generator.workbook.formula import ABS, MEDIAN, ref
from generator.workbook.layout import Layout
from generator.workbook.released.edits import remove, restate, reword


def restore_balances(layout: Layout) -> None:
    p = layout.proposal
    for account in (account for account in p.accounts if f"use/{account}/tolerance" in layout.places):
        allowed = ref(p.key(account, p.year, "allowed"))
        restate(layout, f"use/{account}/tolerance", ref("setting/closing_tolerance") * ABS(allowed))
    if "scs/deferred" not in layout.places:
        return
    clearing, carried, limit = (ref(f"scs/{name}") for name in ("clearing", "carried", "adjustment_limit"))
    restate(layout, "scs/balancing", carried + MEDIAN(clearing - carried, -limit, limit))
    restate(layout, "use/scs/distance", ABS(ref(p.key("scs", p.year, "closing")) - ref("scs/deferred")))
    reword(layout, "scs/carried", "It clears in full, whatever the limit.")
    reword(layout, "scs/deferred", "The closing balance is tested against this.")
    remove(layout, "scs/at_cap")
