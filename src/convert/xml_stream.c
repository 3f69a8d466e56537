/*
 * libxml2's SAX parser, set up as the server sets up its own: pg_xml_init collects the parser's
 * errors, and makes every external entity empty, so no file or address is ever opened.
 */
#include "convert/xml_stream.h"

#ifdef USE_LIBXML
#include <libxml/parser.h>
#include <libxml/parserInternals.h>
#endif

#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/xml.h"

/* libxml2 gives an attribute as these strings. */
enum
{
    ATTRIBUTE_NAME,
    ATTRIBUTE_PREFIX,
    ATTRIBUTE_SPACE,
    ATTRIBUTE_VALUE,
    ATTRIBUTE_VALUE_END,
    ATTRIBUTE_PARTS
};

/* An attribute without a prefix. It is empty if the element lacks it. */
Text
xml_attribute(const XmlEvent *event, const char *name)
{
    for (int i = 0; i < event->attribute_count; i++)
    {
        const char **parts = event->attributes + i * ATTRIBUTE_PARTS;

        if (parts[ATTRIBUTE_PREFIX] == NULL && strcmp(parts[ATTRIBUTE_NAME], name) == 0)
            return (Text){parts[ATTRIBUTE_VALUE],
                          (int) (parts[ATTRIBUTE_VALUE_END] - parts[ATTRIBUTE_VALUE])};
    }
    return (Text){"", 0};
}

#ifdef USE_LIBXML

#define PIECE_BYTES 65536

typedef struct Stream
{
    Text unread;     /* in the database's encoding */
    Text piece;      /* what comes before that, in UTF-8 */
    char *converted; /* the piece's memory, if it has its own */
    XmlHandler handler;
    void *state;
    XmlEvent event;
    int64 text_size; /* since the last tag */
    PgXmlErrorContext *parser_errors;
    ErrorData *error;
} Stream;

/* Jumping out of libxml2 would leak its memory, so an error waits until the parser has returned. */
static bool
attempt(Stream *stream, void (*step)(Stream *))
{
    MemoryContext caller = CurrentMemoryContext;

    if (stream->error != NULL)
        return false;
    PG_TRY();
    {
        CHECK_FOR_INTERRUPTS();
        step(stream);
    }
    PG_CATCH();
    {
        MemoryContextSwitchTo(caller);
        stream->error = CopyErrorData();
        FlushErrorState();
    }
    PG_END_TRY();
    return stream->error == NULL;
}

static void
take_piece(Stream *stream)
{
    Text unread = stream->unread;
    int size = unread.size <= PIECE_BYTES ? unread.size
                                          : pg_mbcliplen(unread.bytes, unread.size, PIECE_BYTES);
    char *utf8 = pg_server_to_any(unread.bytes, size, PG_UTF8);

    if (stream->converted != NULL)
        pfree(stream->converted);
    stream->converted = utf8 == unread.bytes ? NULL : utf8;
    stream->piece = (Text){utf8, utf8 == unread.bytes ? size : (int) strlen(utf8)};
    stream->unread = (Text){unread.bytes + size, unread.size - size};
}

/* After an error the input ends, or the parser would go on to collect every later one. */
static int
on_read(void *argument, char *buffer, int wanted)
{
    Stream *stream = argument;

    if (stream->piece.size == 0 &&
        (pg_xml_error_occurred(stream->parser_errors) || !attempt(stream, take_piece)))
        return 0;

    int size = Min(wanted, stream->piece.size);

    memcpy(buffer, stream->piece.bytes, size);
    stream->piece = (Text){stream->piece.bytes + size, stream->piece.size - size};
    return size;
}

/* The server builds a tree to read an xml value, and could not restore a longer text. */
static void
handle_event(Stream *stream)
{
    const XmlEvent *event = &stream->event;

    stream->text_size = event->kind == XML_EVENT_TEXT ? stream->text_size + event->text.size : 0;
    if (stream->text_size > XML_MAX_TEXT_LENGTH)
        ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
                errmsg("a text in XML can have at most %d bytes", XML_MAX_TEXT_LENGTH));
    if (stream->handler != NULL)
        stream->handler(stream->state, event);
}

static void
deliver(xmlParserCtxtPtr parser, XmlEvent event)
{
    Stream *stream = parser->_private;

    stream->event = event;
    if (!attempt(stream, handle_event))
        xmlStopParser(parser);
}

static void
on_open(void *parser, const xmlChar *name, const xmlChar *prefix, const xmlChar *space,
        int space_count, const xmlChar **spaces, int attribute_count, int default_count,
        const xmlChar **attributes)
{
    deliver(parser, (XmlEvent){.kind = XML_EVENT_OPEN,
                               .name = (const char *) name,
                               .space = (const char *) (space != NULL ? space : prefix),
                               .attributes = (const char **) attributes,
                               .attribute_count = attribute_count});
}

static void
on_text(void *parser, const xmlChar *bytes, int size)
{
    deliver(parser, (XmlEvent){.kind = XML_EVENT_TEXT, .text = {(const char *) bytes, size}});
}

static void
on_close(void *parser, const xmlChar *name, const xmlChar *prefix, const xmlChar *space)
{
    deliver(parser, (XmlEvent){.kind = XML_EVENT_CLOSE});
}

/* The handlers that are left as they are keep the entities that the document declares. */
static void
replace_tree_building(xmlSAXHandler *sax)
{
    sax->startElementNs = on_open;
    sax->endElementNs = on_close;
    sax->characters = on_text;
    sax->ignorableWhitespace = on_text;
    sax->cdataBlock = on_text;
    sax->comment = NULL;
    sax->processingInstruction = NULL;
    sax->reference = NULL;
}

/* Whether the parser got to the end. Nothing in here raises an error. */
static bool
parse(Stream *stream)
{
    xmlParserCtxtPtr parser = xmlNewParserCtxt();

    if (parser == NULL)
        return false;
    parser->_private = stream;
    replace_tree_building(parser->sax);

    /* The declaration names the encoding of the file that the document came from. */
    xmlDocPtr declarations =
        xmlCtxtReadIO(parser, on_read, NULL, stream, NULL, "UTF-8",
                      XML_PARSE_NOENT | XML_PARSE_NONET | XML_PARSE_IGNORE_ENC);
    bool is_whole = declarations != NULL;

    xmlFreeDoc(declarations);
    xmlFreeParserCtxt(parser);
    return is_whole;
}

/* The document is in the database's encoding. Without a handler, it is only checked. */
void
xml_stream(Text document, XmlHandler handler, void *state)
{
    PgXmlErrorContext *parser_errors = pg_xml_init(PG_XML_STRICTNESS_WELLFORMED);
    Stream stream = {
        .unread = document, .handler = handler, .state = state, .parser_errors = parser_errors};

    PG_TRY();
    {
        bool is_whole = parse(&stream);

        if (stream.error != NULL)
            ReThrowError(stream.error);
        if (!is_whole || pg_xml_error_occurred(parser_errors))
            xml_ereport(parser_errors, ERROR, ERRCODE_INVALID_XML_DOCUMENT, "invalid XML document");
    }
    PG_CATCH();
    {
        pg_xml_done(parser_errors, true);
        PG_RE_THROW();
    }
    PG_END_TRY();
    pg_xml_done(parser_errors, false);
}

#else

void
xml_stream(Text document, XmlHandler handler, void *state)
{
    ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
            errmsg("reading GPX needs a server that was built with libxml"));
}

#endif
