/* What users read of a verdict. */
#ifndef IRWI_INSPECT_VERDICT_H
#define IRWI_INSPECT_VERDICT_H

#include "search/trace.h"

/* irwi_trace gives the word. The inspector's page knows it by its first letter. */
static inline const char *
verdict_name(Verdict verdict)
{
    static const char *const names[VERDICTS] = {[KEPT] = "kept",
                                                [PRUNED_BY_BOX] = "box",
                                                [PRUNED_BY_LABEL] = "label",
                                                [PRUNED_BY_TIME] = "time",
                                                [PRUNED_BY_ID] = "id"};

    return names[verdict];
}

#endif
