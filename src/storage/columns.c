#include "storage/columns.h"

#include "access/htup_details.h"
#include "catalog/pg_amop.h"
#include "catalog/pg_type_d.h"
#include "utils/builtins.h"
#include "utils/catcache.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/uuid.h"

static void bad_columns(Relation index, int column, const char *cause) __attribute__((noreturn));

static void
bad_columns(Relation index, int column, const char *cause)
{
    ereport(ERROR, errcode(ERRCODE_INVALID_OBJECT_DEFINITION),
            errmsg("column %d of irwi index \"%s\" %s", column + 1, RelationGetRelationName(index),
                   cause),
            errhint("Index a segment followed by an optional label and an optional trajectory id, "
                    "or one irwi_trajectory. An integer is an id unless it names a label class "
                    "such as irwi_int4_label_ops. Text is an id after a label, or with "
                    "irwi_text_id_ops."));
}

/* The lowest strategy number in a column's operator family. */
static int
role_of(Relation index, int column)
{
    CatCList *members =
        SearchSysCacheList1(AMOPSTRATEGY, ObjectIdGetDatum(index->rd_opfamily[column]));
    int role = STRATEGY_COUNT + 1;

    for (int i = 0; i < members->n_members; i++)
        role = Min(role, ((Form_pg_amop) GETSTRUCT(&members->members[i]->tuple))->amopstrategy);
    ReleaseSysCacheList(members);
    return role;
}

/* Labels and names are compared byte by byte. */
static void
check_collation(Relation index, int column, const char *role)
{
    Oid collation = index->rd_indcollation[column];

    if (OidIsValid(collation) && !get_collation_isdeterministic(collation))
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("irwi does not support nondeterministic collations for %ss", role),
                errhint("Index an expression such as lower(%s) COLLATE \"C\".", role));
}

static void
set_id(Columns *columns, Relation index, int column, int strategy)
{
    if (columns->id != NO_COLUMN)
        bad_columns(index, column, "is a second trajectory id");
    check_collation(index, column, "id");
    columns->id = column;
    columns->id_type = index->rd_opcintype[column];
    columns->id_strategy = strategy;
}

/*
 * A type has one default class, so text that follows the label comes with a label's. The label's
 * own column once more is taken for a slip.
 */
static bool
is_text_after_label(const Columns *columns, Relation index, int column)
{
    const int16 *keys = index->rd_index->indkey.values;

    return columns->label != NO_COLUMN && columns->id == NO_COLUMN &&
           index->rd_opcintype[column] == TEXTOID &&
           (keys[column] == InvalidAttrNumber || keys[column] != keys[columns->label]);
}

static void
set_label(Columns *columns, Relation index, int column)
{
    if (columns->label != NO_COLUMN)
        bad_columns(index, column, "is a second label");
    check_collation(index, column, "label");
    columns->label = column;
    columns->label_type = index->rd_opcintype[column];
    columns->label_column_type = TupleDescAttr(RelationGetDescr(index), column)->atttypid;
}

/* Raises an error unless the columns make an irwi index. */
Columns
columns_of(Relation index)
{
    int first = role_of(index, 0);
    Columns columns = {.whole_trajectories = first == STRATEGY_TRAJECTORY_OVERLAPS,
                       .label = NO_COLUMN,
                       .id = NO_COLUMN,
                       .label_type = TEXTOID};

    if (first != STRATEGY_SEGMENT_OVERLAPS && !columns.whole_trajectories)
        bad_columns(index, 0, "must be an irwi_segment or an irwi_trajectory");
    for (int column = 1; column < IndexRelationGetNumberOfKeyAttributes(index); column++)
    {
        int role = role_of(index, column);

        if (columns.whole_trajectories)
            bad_columns(index, column, "follows an irwi_trajectory, which must stand alone");
        if (role != STRATEGY_LABEL_EQUALS && role != STRATEGY_ID_EQUALS)
            bad_columns(index, column, "must be a label or a trajectory id");
        if (role == STRATEGY_ID_EQUALS || is_text_after_label(&columns, index, column))
            set_id(&columns, index, column, role);
        else
            set_label(&columns, index, column);
    }
    return columns;
}

int64
integer_of_datum(Datum value, Oid type)
{
    if (type == INT8OID)
        return DatumGetInt64(value);
    if (type == INT4OID)
        return DatumGetInt32(value);
    if (type == INT2OID)
        return DatumGetInt16(value);
    if (type == ANYENUMOID)
        return DatumGetObjectId(value);
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("irwi cannot index values of type %s", format_type_be(type)));
}

bool
is_integer_type(Oid type)
{
    return type == INT2OID || type == INT4OID || type == INT8OID;
}

/* A name is an id that is no integer. */
bool
is_name_type(Oid type)
{
    return type == TEXTOID || type == UUIDOID;
}

Text
name_of_datum(Datum value, Oid type)
{
    return type == UUIDOID ? (Text){DatumGetPointer(value), UUID_LEN} : text_of_datum(value);
}

/* A copy as a value of its type. */
Datum
name_datum(Text name, Oid type)
{
    if (type == TEXTOID)
        return text_datum(name);
    return PointerGetDatum(memcpy(palloc(UUID_LEN), name.bytes, UUID_LEN));
}

/* Byte by byte. */
int
name_compare(Text a, Text b)
{
    int order = memcmp(a.bytes, b.bytes, Min(a.size, b.size));

    return order != 0 ? order : a.size - b.size;
}

/*
 * A label as the dictionary holds it: text as it is; integers, and enums by their OID, as the
 * eight bytes of `*scratch`. So renaming an enum's value leaves the index right.
 */
Text
label_of_datum(Datum value, Oid type, int64 *scratch)
{
    if (type == TEXTOID)
        return text_of_datum(value);
    *scratch = integer_of_datum(value, type);
    return (Text){(const char *) scratch, sizeof(*scratch)};
}

/* A step's label as a value of the label column, read by its type's input function. */
Datum
label_input(const Columns *columns, Text text)
{
    Oid input, parameter;

    if (columns->label_type == TEXTOID)
        return text_datum(text);
    getTypeInputInfo(getBaseType(columns->label_column_type), &input, &parameter);
    return OidInputFunctionCall(input, pnstrdup(text.bytes, text.size), parameter, -1);
}

/* A label from the dictionary as a text value. */
Datum
label_to_text(const Columns *columns, Text label)
{
    int64 number = 0;

    if (columns->label_type == TEXTOID)
        return text_datum(label);
    memcpy(&number, label.bytes, Min((size_t) label.size, sizeof(number)));
    if (columns->label_type == ANYENUMOID)
        return DirectFunctionCall1(textin,
                                   DirectFunctionCall1(enum_out, ObjectIdGetDatum((Oid) number)));
    return CStringGetTextDatum(psprintf("%lld", (long long) number));
}

/* A value of the label column in its text form. */
Text
label_as_text(const Columns *columns, Datum value)
{
    int64 scratch;

    return text_of_datum(
        label_to_text(columns, label_of_datum(value, columns->label_type, &scratch)));
}
