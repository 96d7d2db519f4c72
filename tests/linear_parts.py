"""A model's linear part, in a form that compares with a recorded reading."""


def linear_part(model):
    """A model's linear part, with rows by position since readers invent their names."""
    entries = model.A.tocoo()
    columns = zip(model.col_lower, model.col_upper, model.is_integer, model.c, strict=True)
    return {
        "sense": model.sense,
        "offset": model.offset,
        "cols": list(zip(model.col_names, map(list, columns), strict=True)),
        "rows": [list(sides) for sides in zip(model.row_lower, model.row_upper, strict=True)],
        "entries": {
            (row, model.col_names[col]): value
            for row, col, value in zip(entries.row, entries.col, entries.data, strict=True)
        },
    }


def recorded_part(result):
    rows, entries = list(result["rows"]), {}
    for row, col, value in result["entries"]:
        entries[rows.index(row), col] = entries.get((rows.index(row), col), 0) + value
    return {
        "sense": result["sense"],
        "offset": result["offset"],
        "cols": [
            (name, [float(lower), float(upper), integer, cost])
            for name, (lower, upper, integer, cost) in result["cols"].items()
        ],
        "rows": [[float(side) for side in sides] for sides in result["rows"].values()],
        "entries": {key: value for key, value in entries.items() if value},
    }
