"""NEM12, the format in which Australia's meters are exported, as a table."""

from evsched.model.errors import InputError
from evsched.readers.tables.table import Row, Table, build_table, require_size

_HEADER = ("Date", "Period", "Time zone", "Register", "Unit", "Value", "Quality")
# What the first letter of a channel's suffix stands for. Any other is reactive energy or a check meter.
_DIRECTIONS = {"E": "Import", "B": "Export"}


def is_nem12(content: object) -> bool:
    """Whether a file's bytes begin with the format's header record."""
    return isinstance(content, bytes) and b"100,NEM12" in content[:16]


def nem12_table(text: str, source: str) -> Table:
    """A row for each interval. A record 200 describes a channel, and each 300 after it holds one day."""
    rows: list[Row] = []
    register, unit, count = "", "", 0
    for line, record in enumerate(text.splitlines(), 1):
        kind, *cells = record.split(",")
        if kind == "200" and len(cells) > 7 and cells[7] in ("5", "15", "30"):
            meter, suffix, unit, count = cells[0], cells[3], cells[6], 24 * 60 // int(cells[7])
            direction = _DIRECTIONS.get(suffix[:1])
            register = f"{meter} {direction} register {suffix[1:]}" if direction else ""
        elif kind == "300" and 0 < count < len(cells) - 1:
            day, values, flag = cells[0], cells[1 : count + 1], cells[count + 1]
            quality = "missing" if flag == "N" else flag
            # The market keeps UTC+10 all year, in every state.
            rows += [
                (line, [day, str(period), "+10:00", register, unit, value, quality])
                for period, value in enumerate(values if register else [], 1)
            ]
            require_size(source, len(rows), len(_HEADER))
        elif kind in ("200", "300"):
            raise InputError(
                f"{source}, line {line}: this NEM12 record is incomplete; export the file again."
            )
    return build_table(source, _HEADER, rows)
