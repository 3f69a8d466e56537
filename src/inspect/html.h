/*
 * The inspector's data: one JSON object, which html.c puts into the page in page/.
 *
 * Each part that grows with the index stops at a share of the page's size, and leaves enough
 * behind for the page to tell what is missing. The shares, what a part may overshoot by, and the
 * fixed parts come to less than 10 MB. The JSON is ASCII, so it survives any client encoding.
 */
#ifndef IRWI_INSPECT_HTML_H
#define IRWI_INSPECT_HTML_H

#include "query/target.h"

#include "lib/stringinfo.h"

#include "core/labelset.h"
#include "inspect/live_postings.h"
#include "search/trace.h"

#define NODES_SHARE 4000000
#define POSTINGS_SHARE 4000000
#define NAMES_SHARE 1000000

typedef struct Inspector
{
    StringInfoData out;
    Target target;
    Tree *tree;
    Steps steps;
    Trace *trace;    /* NULL without steps */
    LabelSet wanted; /* Total, and the labels that the steps name */
    List *opened;    /* the Places of the nodes whose children are shown, most wanted first */
} Inspector;

typedef struct Place
{
    PageRef page;
    int level;
    const Family *family; /* once it is opened */
} Place;

/* Each of these writes members of the object, with a comma after every one. In this order: */
extern void html_search(Inspector *inspector);
extern void html_nodes(Inspector *inspector);
extern void html_postings(Inspector *inspector);

extern void html_verdicts(const Inspector *inspector, BlockNumber page,
                          char letters[MAX_STEPS + 1]);

/* Values, each followed by a comma. json_close takes the last one back. */
extern void json_string(StringInfo out, const char *bytes, int size, int max_characters);
extern void json_integer(StringInfo out, int64 value);
extern void json_ratio(StringInfo out, double value);
extern void json_mbb(StringInfo out, const Mbb *mbb);
extern void json_close(StringInfo out, char bracket);

#endif
