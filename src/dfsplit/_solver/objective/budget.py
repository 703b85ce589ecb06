"""How much work the quick models may do on a table. Every limit on their cost is here.

The rows come in random order, so the first so many are a sample. Work that is too slow for a long
table is done for the first rows only, and for fewer of them as the table grows. So the time and
the memory of a split change smoothly with its rows.
"""

from dataclasses import dataclass

#: The most coordinates that the models see, as the time of a regression grows with their square.
MOST_COORDINATES = 128
#: The most classes of a target that are predicted. A long table has fewer, down to the second
#: figure, so that classes times rows stay below the third.
MOST_CLASSES, FEWEST_CLASSES, CLASS_CELLS = 50, 4, 200_000
#: The same for a column that is not known to be the target.
CLASSES_OF_A_COLUMN = 3
#: The most inputs of many levels whose levels get effects.
COLUMNS_OF_MANY_LEVELS = 3
#: Rows behind a regression. They far outnumber its terms, so more would change little.
FITTED_ROWS = 8192
#: Up to so many rows, and so many rows times responses, all rows get the work of `close_rows`.
CLOSE_ROWS, CLOSE_CELLS = 5000, 150_000
#: A target needs few models, so it gets them for more rows. They have tapered off at the second
#: figure, as a longer table's split should cost less than a fit.
CLOSE_ROWS_WITH_TARGET, NONE_WITH_TARGET = 12_000, 16_000
#: Over folds, all rows get the linear model's pair terms while those take up no more numbers than
#: this. A row takes one for each coordinate, and about so many for each response.
LINEAR_CELLS, CELLS_PER_RESPONSE = 3_000_000, 5
#: Work for all rows has tapered off to none when the table is this many times as long.
TAPER = 3
#: A sample of fewer rows is not worth a model.
SMALLEST_SAMPLE = 100
#: The forest has so many trees for each coordinate, between these limits. It has fewer where trees
#: times rows would pass the last figure.
TREES_PER_COORDINATE, FEWEST_TREES, MOST_TREES, TREES_TIMES_ROWS = 12, 12, 100, 100_000
#: Classes get this many times that last figure. AUC follows small differences in probability.
MORE_FOR_CLASSES = 2
#: Pairs of rows that one search for neighbours may compare, and that all searches together may.
PAIRS_IN_A_SEARCH, PAIRS_IN_ALL_SEARCHES = 6_000_000, 32_000_000
#: With a target, a search may compare so many more if all the rows are `close_rows`.
CLOSE_PAIRS = 18_000_000
#: Neighbours are sought within blocks of at least this many rows.
SMALLEST_BLOCK = 128


@dataclass(frozen=True)
class Budget:
    """Each count of rows stands for the first so many."""

    #: The rows that regressions are fitted on. They predict all the others too.
    fitted_rows: int
    #: The rows that are modelled closely: they get the forest, the plain neighbours and pair
    #: terms, and a regression leaves each of them out of its own prediction.
    close_rows: int
    #: The same for the linear model, whose pair terms are the cheapest.
    linear_rows: int
    #: Neighbours are sought within blocks of this many rows.
    block_rows: int
    trees: int

    @classmethod
    def of(
        cls,
        rows: int,
        coordinates: int,
        responses: int,
        *,
        has_target: bool,
        folds: bool,
        are_classes: bool = False,
    ) -> "Budget":
        close_rows = tapered(rows, min(CLOSE_ROWS, CLOSE_CELLS // responses))
        if has_target and responses * CLOSE_ROWS_WITH_TARGET <= CLOSE_CELLS:
            close_rows = tapered(rows, CLOSE_ROWS_WITH_TARGET, NONE_WITH_TARGET)
        linear_rows = close_rows
        if folds:
            # The score over folds varies only through its pair sums, however long the table is.
            cells_per_row = coordinates + CELLS_PER_RESPONSE * responses
            linear_rows = max(close_rows, tapered(rows, LINEAR_CELLS // cells_per_row))

        # A target needs one search for neighbours. Without one, each column needs its own.
        if has_target:
            pairs = PAIRS_IN_A_SEARCH + CLOSE_PAIRS * close_rows // rows
        else:
            pairs = min(PAIRS_IN_A_SEARCH, PAIRS_IN_ALL_SEARCHES // responses)

        trees_times_rows = TREES_TIMES_ROWS * (MORE_FOR_CLASSES if are_classes else 1)
        trees = min(TREES_PER_COORDINATE * coordinates, trees_times_rows // rows, MOST_TREES)
        return cls(
            fitted_rows=min(rows, FITTED_ROWS),
            close_rows=close_rows,
            linear_rows=linear_rows,
            block_rows=max(SMALLEST_BLOCK, pairs // rows),
            trees=max(trees, FEWEST_TREES),
        )


def tapered(rows: int, most: int, end: int | None = None) -> int:
    """All the rows up to `most`, and from there a sample that shrinks to nothing at the `end`.

    >>> [tapered(rows, 1000) for rows in (500, 1000, 2000, 3000)]
    [500, 1000, 500, 0]
    """
    if rows <= most:
        return rows
    end = end or TAPER * most
    sample = (end - rows) * most // (end - most)
    return sample if sample >= SMALLEST_SAMPLE else 0


def classes_of_target(rows: int) -> int:
    """How many classes of a target are predicted, and how many of its columns."""
    return min(max(CLASS_CELLS // rows, FEWEST_CLASSES), MOST_CLASSES)
