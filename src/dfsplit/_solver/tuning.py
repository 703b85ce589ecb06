"""The solver's tuned constants, each with what it trades. None depends on the table."""

# The objective. A weight is that family's share of a random split's objective.

#: Against the coarse energy's 1. More evens out each column's plot, at a cost in energy.
MARGINAL_WEIGHT = 0.2
#: More brings test scores nearer to their mean over random splits, at a cost in energy.
DIFFICULTY_WEIGHT = 1.2
#: The same for the target's own scores, at a cost in the other columns'.
LOSS_WEIGHT = 0.6
#: With a target, the factor on the other variables' difficulty. More serves other responses too.
OTHER_DIFFICULTY = 0.15
#: More leaves less flattery of models that lean on the nearest rows, at a cost in energy.
NEIGHBOUR_WEIGHT = 0.014
#: A mean over folds has so little noise that slight flattery shows. So folds have that weight
#: instead, no cells, and only so many landmarks.
FOLD_NEIGHBOUR_WEIGHT, FOLD_LANDMARKS = 0.1, 16
#: More holds the folds' correlations nearer to where chance put them, at a cost in energy. Tables
#: of more coordinates than the second have too many pairs, and balance disturbs each far less.
CORRELATION_WEIGHT, MOST_CORRELATED = 4.0, 40
#: Landmarks for each row of the table, within the two ends. More lower the energy, take longer and
#: flatter more.
LANDMARKS_PER_ROW, FEWEST_LANDMARKS, MOST_LANDMARKS = 0.25, 32, 256
#: Where the start is spread over cells, they do part of the landmarks' work, and so many will do.
LANDMARKS_WITH_CELLS = 160
#: No landmark feature gets much more of their weight than this, over the smallest part's rows.
#: Less lets the swaps reach finer features, and leaves more of a gap in the coarsest.
LARGEST_SHARE = 0.7
#: Quantiles of each number. More even out finer features of its distribution, and take longer.
CUTS = 12
#: Levels and tails with fewer rows than this in the smallest part weigh less. Fewer evens out
#: rarer levels, at a cost in the common ones.
RARE_ROWS = 10
#: With fewer rows in a part, balancing their difficulty costs more energy than it is worth.
FEWEST_FOR_DIFFICULTY = 8
#: Neighbours are sought in blocks of this many rows a coordinate, within the two ends. Larger
#: blocks find truer neighbours, in time that grows with their size.
SEARCHED_PER_COORDINATE, FEWEST_SEARCHED, MOST_SEARCHED = 64, 128, 512
#: Small tables can afford larger blocks, up to this many pairs of rows in all.
SEARCHED_PAIRS = 16_000_000

# The swaps.

#: On a large table, the start takes its share from each cell of nearby rows. A cell has this many
#: times the square root of the table's rows, or else the fewest. Smaller cells lower the energy
#: and flatter more.
CELL_FACTOR, FEWEST_IN_CELL = 0.4, 100
#: Features held for the items that may move. A larger pool finds better swaps, and needs memory.
POOL_CELLS = 1_700_000
#: Items of each part whose swaps are all compared. More find better swaps, and take longer.
CANDIDATES = 128
#: A sweep fails if it gains less than this share, and so many failures in a row end the search.
LEAST_GAIN, PATIENCE = 0.01, 2
#: The share of a random split's objective at which to stop. Less moves more rows from where
#: chance put them.
ENOUGH = 0.01

# The exchange, for method="energy".

#: Blocks hold this many rows a coordinate, within the two ends. Larger ones lower the energy, in
#: time that grows with their size.
BLOCK_PER_COORDINATE, SMALLEST_BLOCK, LARGEST_BLOCK = 80, 300, 800
#: Pairs of rows in all the blocks of a small table, and in any one block: its memory.
BLOCK_PAIRS = 20_000_000
#: Pairs of rows that each unit of effort may spend on passes that see the whole table exactly.
EXACT_PAIRS = 100_000_000
#: Where few rows are chosen, so many for each stand for the table in the last pass. More lower
#: the energy a little, in time that grows with them.
SAMPLED_PER_CHOSEN = 96
#: Annealing sweeps for each unit of effort. More lower the energy, and take longer.
SWEEPS = 16
#: The first and last temperature, in distances between neighbours. A hotter start finds better
#: optima, if there are sweeps enough to cool.
HOTTEST, COOLEST = 0.04, 0.007
#: The share of earlier blocks' gap that a block makes up for. More costs balance within it.
FEEDBACK = 0.15
