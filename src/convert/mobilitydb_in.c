/* irwi_from_mobilitydb: a tgeompoint, cut into units wherever a ttext changes. */
#include "convert/labelling.h"

#include "utils/builtins.h"

SQL_FUNCTION(irwi_from_mobilitydb)
{
    if (PG_ARGISNULL(0))
        PG_RETURN_NULL();

    Stretches movements = parse_tgeompoint(TextDatumGetCString(PG_GETARG_DATUM(0)));
    Stretches labels = {0};

    if (!PG_ARGISNULL(1))
        labels = parse_ttext(TextDatumGetCString(PG_GETARG_DATUM(1)));

    Labelling labelling = labelling_begin(builder_create(), labels);

    for (int i = 0; i < movements.count; i++)
        labelling_add(&labelling, &movements.items[i]);
    labelling_end(&labelling);
    return builder_finish(labelling.builder);
}
