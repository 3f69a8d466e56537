/* Lists of spans. */
#include "core/moment.h"

/* Appends a span unless it is empty. */
void
spans_add(SpanList *list, Span span)
{
    if (span_is_empty(span))
        return;
    list->spans = array_reserve(list->spans, &list->capacity, list->count + 1, sizeof(Span));
    list->spans[list->count++] = span;
}

#define ST_SORT sort_spans
#define ST_ELEMENT_TYPE Span
#define ST_COMPARE(a, b) COMPARE((a)->first, (b)->first)
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

void
spans_sort(SpanList *list)
{
    if (list->count > 1)
        sort_spans(list->spans, list->count);
}

/* Sorts the spans and joins those that meet. */
void
spans_normalize(SpanList *list)
{
    int last = 0;

    if (list->count < 2)
        return;
    spans_sort(list);
    for (int i = 1; i < list->count; i++)
        if (!span_absorb(&list->spans[last], list->spans[i]))
            list->spans[++last] = list->spans[i];
    list->count = last + 1;
}

void
spans_free(SpanList *list)
{
    if (list->spans != NULL)
        pfree(list->spans);
    *list = (SpanList){0};
}
