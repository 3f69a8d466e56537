"""The experiments of the thesis's chapter 7."""

from collections.abc import Iterator

from bench.data.dataset import Dataset
from bench.data.queries import KINDS
from bench.lab import Lab
from bench.measure import BULK_METHODS, MB, Index, built, pages_read
from bench.results import Plot, Row, Table, ratio
from bench.session import Session

# One-by-one insertion and Quickload are slow, so what needs many of their trees gets less data.
FEW = 100_000
SOME = 250_000
PAGES = "The kinds of query show pages read."


def profile(lab: Lab, data: Dataset, options: str) -> Row:
    with built(lab.session, data, options) as index:
        return {**index.cost(), **pages_read(lab, index)}


def inverted_index(lab: Lab, index: Index) -> Row:
    size, = lab.session.numbers(f"SELECT inverted_index_bytes FROM irwi_stats('{index.name}')")
    return {"Inverted index, MB": size / MB}


def methods(lab: Lab) -> Iterator[Table]:
    """7.2 and 7.4."""
    for data in lab.every_kind():
        rows: list[Row] = []
        for method in BULK_METHODS:
            with built(lab.session, data, f"build = {method}") as index:
                rows.append({"Method": method, **index.cost(), **inverted_index(lab, index),
                             **pages_read(lab, index)})
        yield Table(f"{data.title}, {data.units:,} units. {PAGES}", rows,
                    Plot("Method", ["Build, s", "Bytes a unit", *KINDS]))


def one_by_one(lab: Lab) -> Iterator[Table]:
    """7.2 and 7.4 with the tree that insertion grows."""
    for data in lab.walk(SOME), lab.roads(SOME):
        trees = {method: profile(lab, data, f"build = {method}")
                 for method in (*BULK_METHODS, "obo")}
        trees["quickload over obo"] = ratio(trees["quickload"], trees["obo"])
        yield Table(f"{data.title}, {data.units:,} units. {PAGES}",
                    [{"Method": method, **tree} for method, tree in trees.items()])


def labels(lab: Lab) -> Iterator[Table]:
    """7.3."""
    rows: list[Row] = []
    for method in "auto", "hilbert", "str_label_first", "quickload":
        for count in 10, 100, 1_000, 10_000:
            with built(lab.session, lab.walk(SOME, count), f"build = {method}") as index:
                rows.append({"Method": method, "Labels": count, **index.cost(),
                             **inverted_index(lab, index)})
    yield Table(f"Random-Walk, {lab.scaled(SOME):,} units.", rows,
                Plot("Labels", ["Build, s", "Inverted index, MB"], "Method"))


def fanout(lab: Lab) -> Iterator[Table]:
    """7.5."""
    data = lab.walk(SOME)
    rows: list[Row] = [{"Method": method, "fanout": children,
                        **profile(lab, data, f"build = {method}, fanout = {children}")}
                       for method in ("auto", "quickload") for children in (16, 32, 64, 128)]
    yield Table(f"{data.title}, {data.units:,} units. {PAGES}", rows,
                Plot("fanout", ["Build, s", "small", "sequence"], "Method"))


def work_memory(lab: Lab) -> Iterator[Table]:
    """7.6."""
    data = lab.walk()
    rows: list[Row] = []
    for method in "auto", "quickload":
        for megabytes in 4, 32, 256:
            with (Session(maintenance_work_mem=f"{megabytes}MB") as session,
                  built(session, data, f"build = {method}") as index):
                rows.append({"Method": method, "Memory, MB": megabytes, **index.cost(),
                             **pages_read(lab, index)})
    yield Table(f"{data.title}, {data.units:,} units. {PAGES}", rows,
                Plot("Memory, MB", ["Build, s", "small"], "Method"))


def beta(lab: Lab) -> Iterator[Table]:
    """7.7."""
    choices = [*((weight, "constant") for weight in (0.1, 0.25, 0.5, 0.75, 1.0)),
               (0.5, "increasing"), (0.5, "decreasing")]
    for data in lab.walk(SOME), lab.roads(SOME):
        rows: list[Row] = []
        for weight, strategy in choices:
            options = f"build = quickload, beta = {weight}, beta_strategy = {strategy}"
            with built(lab.session, data, options) as index:
                per_leaf, per_node, overlap = lab.session.numbers(f"""
                    WITH levels AS MATERIALIZED (SELECT * FROM irwi_levels('{index.name}'))
                    SELECT leaves.labels_per_node, nodes.labels_per_node, nodes.overlap
                    FROM levels leaves, levels nodes WHERE leaves.level = 0 AND nodes.level = 1""")
                rows.append({"beta_strategy": strategy, "beta": weight, "Labels a leaf": per_leaf,
                             "Labels a node": per_node, "Overlap": overlap,
                             **pages_read(lab, index)})
        yield Table(f"{data.title}, {data.units:,} units, `quickload`. Nodes and overlap are those"
                    f" of level 1, just above the leaves. {PAGES}", rows,
                    Plot("beta", ["Labels a leaf", "Overlap", "small", "route"], "beta_strategy"))


def id_sets(lab: Lab) -> Iterator[Table]:
    """7.8. Only queries of several steps use the id sets."""
    ordered = lab.walk()
    queries = [query for query in lab.queries(ordered) if len(query.steps) > 1]
    rows: list[Row] = []
    for ids, data in ("ordered", ordered), ("random", lab.with_random_ids(ordered)):
        for form in "intervals", "bloom":
            for size in 4, 40, 128, 512:
                with built(lab.session, data, f"id_sets = {form}, lambda = {size}") as index:
                    rows.append({"Id sets": f"{form}, {ids} ids", "lambda": size, **index.cost(),
                                 **inverted_index(lab, index), **pages_read(lab, index, queries)})
    yield Table(f"{ordered.title}, {ordered.units:,} units. {PAGES}", rows,
                Plot("lambda", ["Inverted index, MB", "sequence", "route"], "Id sets"))


def splits(lab: Lab) -> Iterator[Table]:
    for data in lab.walk(FEW), lab.roads(FEW):
        yield Table(f"{data.title}, {data.units:,} units, `obo`. {PAGES}",
                    [{"split": split, **profile(lab, data, f"build = obo, split = {split}")}
                     for split in ("quadratic", "linear", "rstar")])
