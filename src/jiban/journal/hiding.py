"""A site that was made by mistake leaves the lists. Nothing of it is removed."""

import json

from jiban.journal.histories import Query, read_what_is_sound
from jiban.journal.journal import Journal
from jiban.journal.membership import among, members, subjects
from jiban.journal.registers import standing_facts
from jiban.journal.stamping import checked_reason

_EVER_HIDDEN = """SELECT DISTINCT coalesce(root, subject) FROM journal LEFT JOIN joined ON site = subject
    WHERE kind = 'site' AND instr(payload, '"hidden"')"""


def hide(journal: Journal, site_id: str, reason: str) -> None:
    with journal.transaction():
        _set(journal, site_id, {"why": checked_reason(reason), "rows": _rows(journal.query, site_id)})


def restore(journal: Journal, site_id: str) -> None:
    with journal.transaction():
        _set(journal, site_id, None)


def _set(journal: Journal, site_id: str, value: object) -> None:
    for each in members(journal.query, site_id):
        writes = read_what_is_sound(journal.query, "subject = ? AND kind = 'site'", [each])
        # This is no value to choose between, so it replaces every side.
        refs = [held.write.ref for held in standing_facts(writes).get("hidden", ())]
        journal.append("site", each, {"hidden": value, "replaces": {"hidden": refs}})


def hidden_sites(query: Query) -> dict[str, str]:
    """The reason, by id. A site is in view while anyone's word keeps it there, or once it gains readings."""
    return {site_id: why for (site_id,) in query(_EVER_HIDDEN, ()) if (why := why_hidden(query, site_id))}


def why_hidden(query: Query, site_id: str) -> str:
    words = []
    for each in members(query, site_id):
        facts = standing_facts(read_what_is_sound(query, "subject = ? AND kind = 'site'", [each]))
        words += [held.value for held in facts.get("hidden", ())] or [None]
    if not all(words) or _rows(query, site_id) > max(each["rows"] for each in words):
        return ""
    return str(words[0]["why"])


def _rows(query: Query, site_id: str) -> int:
    sql = f"SELECT count(*) FROM journal WHERE {among('subject')} AND kind = 'interval'"
    return int(query(sql, [json.dumps(subjects(query, site_id))])[0][0])


def has_rows_after(query: Query, site_id: str, revision: int) -> bool:
    sql = f"SELECT 1 FROM journal WHERE {among('subject')} AND kind = 'interval' AND id > ?2 LIMIT 1"
    return bool(query(sql, [json.dumps(subjects(query, site_id)), revision]))
