"""The ways in which a table of text is saved."""

from hypothesis import strategies as st

STYLES = st.tuples(
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ",")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
)


def save(path, rows, style=((",", "."), "utf-8", "\n")):
    (separator, decimal), encoding, newline = style
    lines = (
        separator.join(f"{c:.3f}".replace(".", decimal) if isinstance(c, float) else c for c in row)
        for row in rows
    )
    path.write_bytes(newline.join(lines).encode(encoding))
    return path
