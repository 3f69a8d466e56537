/* irwi_decode_xml: the bytes of an XML file as a value, by what the file says of its encoding. */
#include "compat.h"

#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"

#include "convert/xml_stream.h"

#define SPACES " \t\r\n"

/* The server's conversions cannot be cancelled, so they get this much at a time. */
#define PIECE_BYTES 65536

/* How a file begins: with a byte-order mark, or with "<" in a wide encoding. */
typedef struct Signature
{
    Text start;
    int width; /* of a code unit, in bytes */
    bool is_big_endian;
} Signature;

/* Longer ones come first. */
static const Signature signatures[] = {
    {{"\xFF\xFE\0\0", 4}, 4, false}, {{"\0\0\xFE\xFF", 4}, 4, true}, {{"<\0\0\0", 4}, 4, false},
    {{"\0\0\0<", 4}, 4, true},       {{"\xFF\xFE", 2}, 2, false},    {{"\xFE\xFF", 2}, 2, true},
    {{"<\0", 2}, 2, false},          {{"\0<", 2}, 2, true}};

static const Text utf8_mark = {"\xEF\xBB\xBF", 3};

static bool
starts_with(Text file, Text start)
{
    return file.size >= start.size && memcmp(file.bytes, start.bytes, start.size) == 0;
}

/* Zero, which no XML file holds, if the file ends too early. */
static pg_wchar
take_code_unit(Text *file, const Signature *form)
{
    pg_wchar unit = 0;

    if (file->size < form->width)
        return 0;
    for (int i = 0; i < form->width; i++)
        unit = unit << 8 | (uint8) file->bytes[form->is_big_endian ? i : form->width - 1 - i];
    *file = (Text){file->bytes + form->width, file->size - form->width};
    return unit;
}

/* PostgreSQL has no conversions from UTF-16 and UTF-32. */
static Text
wide_to_utf8(Text file, const Signature *form)
{
    StringInfo out = makeStringInfo();

    for (Text rest = file; rest.size > 0;)
    {
        int offset = file.size - rest.size;
        pg_wchar code = take_code_unit(&rest, form);
        unsigned char bytes[MAX_MULTIBYTE_CHAR_LEN];

        CHECK_FOR_INTERRUPTS();
        if (is_utf16_surrogate_first(code))
        {
            pg_wchar second = take_code_unit(&rest, form);

            code =
                is_utf16_surrogate_second(second) ? surrogate_pair_to_codepoint(code, second) : 0;
        }
        if (!is_valid_unicode_codepoint(code) || is_utf16_surrogate_second(code))
            ereport(ERROR, errcode(ERRCODE_CHARACTER_NOT_IN_REPERTOIRE),
                    errmsg("the file is not valid UTF-%d at byte %d", 8 * form->width, offset));
        unicode_to_utf8(code, bytes);
        appendBinaryStringInfo(out, (char *) bytes, pg_utf_mblen(bytes));
    }
    return (Text){out->data, out->len};
}

/* The "<?xml ...?>" that the file begins with, or an empty string. */
static const char *
leading_declaration(Text file)
{
    const char *end = memchr(file.bytes, '>', file.size);
    const char *tag = pnstrdup(file.bytes, end == NULL ? 0 : end - file.bytes);

    return strstr(tag, "<?xml") != NULL ? tag : "";
}

/* A file whose declaration could be read bytewise is not UTF-16, whatever it declares. */
static int
declared_encoding(const char *declaration)
{
    const char *attribute = strstr(declaration, "encoding");
    char name[NAMEDATALEN];

    if (attribute == NULL || sscanf(attribute, "encoding = %*[\"']%40[-_A-Za-z0-9]", name) != 1 ||
        pg_strncasecmp(name, "UTF", 3) == 0 || pg_strcasecmp(name, "US-ASCII") == 0 ||
        pg_strcasecmp(name, "ASCII") == 0)
        return PG_UTF8;

    /* Windows calls its code pages "cp1252" too. */
    int encoding = pg_char_to_encoding(
        pg_strncasecmp(name, "cp", 2) == 0 ? psprintf("windows%s", name + 2) : name);

    if (encoding < 0)
        ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
                errmsg("the file declares encoding \"%s\", which PostgreSQL does not know", name),
                errhint("Save the file as UTF-8."));
    return encoding;
}

static void
refuse_byte(Text file, int offset, int encoding)
{
    int line = 1;

    for (int i = 0; i < offset; i++)
        line += file.bytes[i] == '\n';
    ereport(ERROR, errcode(ERRCODE_CHARACTER_NOT_IN_REPERTOIRE),
            errmsg("the file is not valid %s: line %d has the byte 0x%02x",
                   pg_encoding_to_char(encoding), line, (uint8) file.bytes[offset]),
            errhint("If you know its encoding, use convert_from(file, 'WIN1252')::xml or the "
                    "like. Unpack a compressed file first."));
}

/* By way of UTF-8, since most pairs of encodings have no direct conversion. */
static void
append_converted(StringInfo out, Text piece, int encoding)
{
    char *copy = pnstrdup(piece.bytes, piece.size);
    char *utf8 = (char *) pg_do_encoding_conversion((uint8 *) copy, piece.size, encoding, PG_UTF8);
    char *converted = pg_any_to_server(utf8, (int) strlen(utf8), PG_UTF8);

    /* The parser allows nothing before the declaration, though editors leave blank lines there. */
    appendStringInfoString(out, converted + (out->len == VARHDRSZ ? strspn(converted, SPACES) : 0));
    if (converted != utf8)
        pfree(converted);
    if (utf8 != copy)
        pfree(utf8);
    pfree(copy);
}

static text *
in_server_encoding(Text file, int encoding)
{
    StringInfoData out;

    initStringInfo(&out);
    appendStringInfoSpaces(&out, VARHDRSZ);
    enlargeStringInfo(&out, file.size);
    for (int offset = 0, size; offset < file.size; offset += size)
    {
        /* This stops before a character that the end of the piece would cut. */
        size = pg_encoding_verifymbstr(encoding, file.bytes + offset,
                                       Min(file.size - offset, PIECE_BYTES));
        if (size == 0)
            refuse_byte(file, offset, encoding);
        append_converted(&out, (Text){file.bytes + offset, size}, encoding);
        CHECK_FOR_INTERRUPTS();
    }
    SET_VARSIZE(out.data, out.len);
    return (text *) out.data;
}

static text *
decode(Text file)
{
    bool is_utf8 = false;

    for (size_t i = 0; i < lengthof(signatures) && !is_utf8; i++)
    {
        is_utf8 = starts_with(file, signatures[i].start);
        if (is_utf8)
            file = wide_to_utf8(file, &signatures[i]);
    }
    for (; starts_with(file, utf8_mark); is_utf8 = true)
        file = (Text){file.bytes + utf8_mark.size, file.size - utf8_mark.size};
    return in_server_encoding(file,
                              is_utf8 ? PG_UTF8 : declared_encoding(leading_declaration(file)));
}

/* An xml value is stored as text is. */
SQL_FUNCTION(irwi_decode_xml)
{
    bytea *file = PG_GETARG_BYTEA_PP(0);
    Datum document = PointerGetDatum(decode(text_of_datum(PointerGetDatum(file))));

    PG_FREE_IF_COPY(file, 0);
    if (text_of_datum(document).size == 0)
        ereport(ERROR, errcode(ERRCODE_INVALID_XML_DOCUMENT), errmsg("the file is empty"));
    xml_stream(text_of_datum(document), NULL, NULL);
    return document;
}
