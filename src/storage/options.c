#include "storage/options.h"

#include "access/reloptions.h"

#define MIN_FANOUT 4

static const Options defaults = {.build = BUILD_AUTO,
                                 .beta = 0.5,
                                 .beta_strategy = BETA_CONSTANT,
                                 .lambda = 128,
                                 .id_sets = ID_SETS_INTERVALS,
                                 .split = SPLIT_QUADRATIC,
                                 .fillfactor = 90};

static relopt_kind kind;

static relopt_enum_elt_def build_values[] = {{"auto", BUILD_AUTO},
                                             {"hilbert", BUILD_HILBERT},
                                             {"zorder", BUILD_ZORDER},
                                             {"str", BUILD_STR},
                                             {"str_label_first", BUILD_STR_LABEL_FIRST},
                                             {"str_label_last", BUILD_STR_LABEL_LAST},
                                             {"quickload", BUILD_QUICKLOAD},
                                             {"tpa", BUILD_TPA},
                                             {"obo", BUILD_OBO},
                                             {NULL, 0}};
static relopt_enum_elt_def strategy_values[] = {{"constant", BETA_CONSTANT},
                                                {"increasing", BETA_INCREASING},
                                                {"decreasing", BETA_DECREASING},
                                                {NULL, 0}};
static relopt_enum_elt_def id_set_values[] = {
    {"intervals", ID_SETS_INTERVALS}, {"bloom", ID_SETS_BLOOM}, {NULL, 0}};
static relopt_enum_elt_def split_values[] = {
    {"quadratic", SPLIT_QUADRATIC}, {"linear", SPLIT_LINEAR}, {"rstar", SPLIT_RSTAR}, {NULL, 0}};

/* Writers may disagree about any parameter without harm, so changing one blocks none of them. */
void
options_register(void)
{
    const LOCKMODE lock = ShareUpdateExclusiveLock;

    kind = add_reloption_kind();
    add_enum_reloption(
        kind, "build", "Bulk loading method", build_values, defaults.build,
        "Valid values are \"auto\", \"hilbert\", \"zorder\", \"str\", "
        "\"str_label_first\", \"str_label_last\", \"quickload\", \"tpa\" and \"obo\".",
        lock);
    add_real_reloption(kind, "beta", "Weight of space and time against labels", defaults.beta, 0, 1,
                       lock);
    add_enum_reloption(kind, "beta_strategy", "How beta changes towards the root", strategy_values,
                       defaults.beta_strategy,
                       "Valid values are \"constant\", \"increasing\" and \"decreasing\".", lock);
    add_int_reloption(kind, "lambda", "Intervals in an id set", defaults.lambda, 1, PG_INT32_MAX,
                      lock);
    add_enum_reloption(kind, "id_sets", "Form of the id sets", id_set_values, defaults.id_sets,
                       "Valid values are \"intervals\" and \"bloom\".", lock);
    add_enum_reloption(kind, "split", "How a full node is divided", split_values, defaults.split,
                       "Valid values are \"quadratic\", \"linear\" and \"rstar\".", lock);
    add_int_reloption(kind, "fanout", "Children of a node and units of a leaf", defaults.fanout,
                      MIN_FANOUT, PG_INT32_MAX, lock);
    add_int_reloption(kind, "fillfactor", "Percentage to which bulk loading fills nodes",
                      defaults.fillfactor, 10, 100, lock);
    add_bool_reloption(kind, "buffered", "Collects inserts and loads them in bulk",
                       defaults.buffered, lock);
}

bytea *
options_parse(Datum reloptions, bool validate)
{
    static const relopt_parse_elt fields[] = {
        {"build", RELOPT_TYPE_ENUM, offsetof(Options, build)},
        {"beta", RELOPT_TYPE_REAL, offsetof(Options, beta)},
        {"beta_strategy", RELOPT_TYPE_ENUM, offsetof(Options, beta_strategy)},
        {"lambda", RELOPT_TYPE_INT, offsetof(Options, lambda)},
        {"id_sets", RELOPT_TYPE_ENUM, offsetof(Options, id_sets)},
        {"split", RELOPT_TYPE_ENUM, offsetof(Options, split)},
        {"fanout", RELOPT_TYPE_INT, offsetof(Options, fanout)},
        {"fillfactor", RELOPT_TYPE_INT, offsetof(Options, fillfactor)},
        {"buffered", RELOPT_TYPE_BOOL, offsetof(Options, buffered)}};
    Options *options =
        build_reloptions(reloptions, validate, kind, sizeof(Options), fields, lengthof(fields));

    if (validate && options != NULL && options->beta <= 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
                errmsg("value 0 out of bounds for option \"beta\""),
                errdetail("Valid values are greater than 0 and at most 1."));
    return (bytea *) options;
}

Options
options_of(Relation index)
{
    return index->rd_options != NULL ? *(const Options *) index->rd_options : defaults;
}
