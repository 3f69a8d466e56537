/* Reads an XML document from start to end without building its tree. */
#ifndef IRWI_CONVERT_XML_STREAM_H
#define IRWI_CONVERT_XML_STREAM_H

#include "util/interner.h"

typedef enum XmlEventKind
{
    XML_EVENT_OPEN,
    XML_EVENT_TEXT,
    XML_EVENT_CLOSE
} XmlEventKind;

/* Its strings are UTF-8, and last until the handler returns. */
typedef struct XmlEvent
{
    XmlEventKind kind;
    const char *name;  /* of an element that opens, without its prefix */
    const char *space; /* its namespace, or its prefix if that is not declared, or NULL */
    const char **attributes;
    int attribute_count;
    Text text; /* may be only a part of what is between two tags */
} XmlEvent;

/* It may raise errors. */
typedef void (*XmlHandler)(void *state, const XmlEvent *event);

extern void xml_stream(Text document, XmlHandler handler, void *state);
extern Text xml_attribute(const XmlEvent *event, const char *name);

#endif
