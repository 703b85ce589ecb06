"""Finds the columns and dtypes in which parts that came as separate tables differ.

This is not on the checklist, because it must see the tables before they are stacked into one.
"""

from collections.abc import Hashable, Sequence

from dfsplit._frames.base import Table
from dfsplit._messages import brief, count, listing
from dfsplit._report.findings.evidence import Finding

#: By the name of the part, the dtype of each of its columns.
Schemas = dict[str, dict[Hashable, str]]


def differences(tables: Sequence[Table], names: Sequence[str]) -> list[Finding]:
    """`names` are those of the parts that the `tables` hold."""
    schemas = {
        name: dict(zip(table.names, table.dtypes(), strict=True))
        for name, table in zip(names, tables, strict=True)
    }
    findings = _absent_columns(schemas)
    # Libraries have other names for the same dtype, so only tables of one are compared.
    if len({type(table) for table in tables}) == 1:
        findings += _different_dtypes(schemas)
    return findings


def _absent_columns(schemas: Schemas) -> list[Finding]:
    all_columns = dict.fromkeys(column for schema in schemas.values() for column in schema)
    findings = []
    for part, schema in schemas.items():
        absent = [column for column in all_columns if column not in schema]
        if absent:
            fault = f"{part} lacks {count(len(absent), 'column')}: {listing(absent)}."
            advice = f"Add {listing(absent)} to {part}, or drop the same from the other parts."
            findings.append(Finding.of(fault, advice))
    return findings


def _different_dtypes(schemas: Schemas) -> list[Finding]:
    first_schema, *_ = schemas.values()
    findings = []
    for column in first_schema:
        dtypes = {part: schema[column] for part, schema in schemas.items() if column in schema}
        if len(set(dtypes.values())) > 1:
            listed = ", ".join(f"{dtype} in {part}" for part, dtype in dtypes.items())
            fault = f"Column {brief(column)} has different dtypes: {listed}."
            findings.append(Finding.of(fault, f"Cast {brief(column)} to one dtype in all parts."))
    return findings
