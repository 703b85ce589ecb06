"""What other libraries call our options, functions and attributes."""

_OF_A_TABLE = "shape columns head collect compute to_csv to_parquet write_csv write_parquet"
_OF_A_REPORT = "summary describe relative_energy findings"

#: By where a name is typed: what to write, and the names that people type in its place. The first
#: row that fits is taken. A bare name fits only where it exists, and `{}` is the name as typed.
FOREIGN_NAMES = {
    "option": {
        "random_state": "seed random_seed rng generator",
        "stratify": "strata stratify_by stratify_by_column stratified",
        "groups": "group group_by",
        "target": "y label outcome response target_column",
        "columns": "cols features include",
        "exclude": "drop ignore",
        "test_size": "test test_frac test_fraction test_ratio assess horizon",
        "train_size": "prop",
        "valid_size": "valid val validation val_size validation_size dev_size",
        "n_splits": "v k cv folds n_folds num_folds times",
        "n_repeats": "repeats",
        "n": "frac fraction prop size n_samples",
        "window": "max_train_size lookback",
        "at": "cutoff cutoffs split_date",
        "step": "step_size stride",
        "metric": "scoring",
        "metrics": "scoring",
        "Metrics go to score(), or to the score() or table() of what evaluate() returns.": (
            "metric metrics"
        ),
        "Give test_size instead, as in `df.split(0.2)`: train is what remains.": (
            "train_size prop train_frac train_fraction train_ratio"
        ),
        "It could mean either part. Give test_size, as in `df.split(0.2)`, or for one sample of "
        "the rows call `df.split.subset(0.1)`.": "ratio split_ratio frac fraction size n",
        "For folds, call `df.split.folds(5)`. For repeated splits, call "
        "`dfsplit.SupportShuffleSplit(10, test_size=0.2)`.": (
            "n_splits v k cv folds n_folds num_folds times"
        ),
        "For repeated folds, call `dfsplit.SupportKFold(5, n_repeats=3)`.": "n_repeats repeats",
        "The rows are drawn from the whole table, and keep its order. If they have a time, call "
        "`df.split.by_time('date', 0.2)`. To test the last rows, call "
        "`dfsplit.train_test_split(df, test_size=0.2, shuffle=False)`.": "shuffle",
        "Name them on a table, as in `df.split(0.2, groups='id')`, or to by_time(). To cut each "
        "series in time on its own, pass per=. A splitter gets them with "
        "the rows, as in `dfsplit.SupportGroupKFold(5).split(X, y, groups)`.": "groups group",
        "No row is repeated. To draw with replacement, use sample().": "replace with_replacement",
        "It is the rows that are split, and they keep their order and index.": "ignore_index axis",
        "A number is stratified by its deciles. For other bins, pass them to stratify.": "breaks",
        "Rare levels are stratified as they are.": "pool",
        "Nothing is written to disk.": "keep_in_memory load_from_cache_file",
    },
    "function": {
        "Call `df.split(0.2)`.": "train_test_split train_test initial_split holdout balanced split",
        "Call `df.split(0.2, stratify='label')`.": "stratify stratified stratified_split",
        "Call `df.split(0.2, groups='id')`.": (
            "group groups grouped group_split group_initial_split"
        ),
        "Call `df.split(0.2, valid_size=0.2)`.": "initial_validation_split train_val_test_split",
        "Call `df.split.parts([0.8, 0.2])`.": "randomSplit",
        "Call `df.split.random(0.2)`.": "shuffle",
        "Call `df.split.subset(0.1)`.": "sample slice_sample sample_frac sample_n",
        "Call `df.split.folds(5)`.": "KFold vfold_cv cv cross_validation",
        "Call `df.split.folds(5, stratify='label')`.": "StratifiedKFold",
        "Call `df.split.folds(5, groups='id')`.": "GroupKFold group_vfold_cv",
        "Call `df.split.folds(5, stratify='label', groups='id')`.": "StratifiedGroupKFold",
        "Call `df.split.by_time('date', 0.2)`.": (
            "initial_time_split time time_split temporal by_date"
        ),
        "Call `df.split.time_folds('date', 5)`.": (
            "TimeSeriesSplit rolling_origin sliding_window sliding_period"
        ),
        "Call `dfsplit.SupportKFold(5)`.": "SupportKFold",
        "Call `dfsplit.SupportKFold(5, n_repeats=3)`.": "RepeatedKFold",
        "Call `dfsplit.SupportKFold(5, n_repeats=3, stratify=True)`.": "RepeatedStratifiedKFold",
        "Call `dfsplit.SupportShuffleSplit(10)`.": (
            "SupportShuffleSplit ShuffleSplit GroupShuffleSplit mc_cv"
        ),
        "Call `dfsplit.SupportShuffleSplit(10, stratify=True)`.": "StratifiedShuffleSplit",
        "Split first, as in `df.split(0.2).{}`.": (
            "train test mask labels with_labels plot encoding"
        ),
        "Use `df.split(0.2).train`.": "training analysis",
        "Use `df.split(0.2).test`.": "testing assessment",
    },
    "Split": {
        "Use `split.train`.": "training analysis train_set train_df train_data df_train",
        "Use `split.test`.": "testing assessment holdout test_set test_df test_data df_test",
        "Use `split.valid`.": "validation val dev valid_set val_set",
        "Use `np.flatnonzero(split.mask)`.": "test_index test_indices test_idx indices out_id",
        "Use `np.flatnonzero(split.labels == 'train')`.": (
            "train_index train_indices train_idx in_id"
        ),
        "Use `dfsplit.train_test_split(X, y)`.": "X_train X_test y_train y_test",
        "Use `{'train': split.train, 'test': split.test}`.": "keys items values to_dict",
        "Use `split.report()`.": _OF_A_REPORT,
        "Use `split.train.{}`.": _OF_A_TABLE,
    },
    "Folds": {
        "Use `folds[0].{}`.": "train test mask",
        "Use `len(folds)`.": "n_splits n_folds",
        "Use `list(folds)`.": "splits folds",
        "Use `list(folds.split())`.": "indices",
        "Use `folds.report()`.": _OF_A_REPORT,
        "Use `folds[0].train.{}`.": _OF_A_TABLE,
    },
    "Parts": {
        "Use `list(parts)`.": "values",
        "Use `parts.report()`.": _OF_A_REPORT,
        "Use `parts[0].{}`.": _OF_A_TABLE,
    },
}
