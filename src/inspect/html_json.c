/* JSON that is safe inside a script element, whatever the database's encoding. */
#include "inspect/html.h"

#include <float.h>

#include "catalog/namespace.h"
#include "common/shortest_dec.h"
#include "mb/pg_wchar.h"

#define REPLACEMENT_CHARACTER 0xFFFD

static void
put_code_point(StringInfo out, pg_wchar code)
{
    if (code > 0xFFFF)
        appendStringInfo(out, "\\u%04x\\u%04x", 0xD800 + ((code - 0x10000) >> 10),
                         0xDC00 + (code & 0x3FF));
    else if (code < ' ' || code > '~' || strchr("\"\\<>&", (int) code) != NULL)
        appendStringInfo(out, "\\u%04x", code);
    else
        appendStringInfoChar(out, (char) code);
}

/* A character of the server's may be several of Unicode's, or have no equivalent there. */
static void
put_character(StringInfo out, const char *bytes, int size, int encoding)
{
    unsigned char utf8[MAX_MULTIBYTE_CHAR_LEN * MAX_CONVERSION_GROWTH + 1] = {0};

    if (encoding == PG_UTF8 || !IS_HIGHBIT_SET(*bytes))
        memcpy(utf8, bytes, size);
    else
    {
        Oid conversion = FindDefaultConversionProc(encoding, PG_UTF8);

        if (OidIsValid(conversion))
            pg_do_encoding_conversion_buf(conversion, encoding, PG_UTF8, (unsigned char *) bytes,
                                          size, utf8, sizeof(utf8), true);
    }
    if (utf8[0] == '\0')
        put_code_point(out, REPLACEMENT_CHARACTER);
    for (const unsigned char *at = utf8; *at != '\0'; at += pg_utf_mblen(at))
        put_code_point(out, utf8_to_unicode(at));
}

/* Longer text ends in an ellipsis. SQL_ASCII says nothing about bytes, so UTF-8 is tried. */
void
json_string(StringInfo out, const char *bytes, int size, int max_characters)
{
    int encoding = GetDatabaseEncoding() == PG_SQL_ASCII ? PG_UTF8 : GetDatabaseEncoding();
    const char *end = bytes + size;

    appendStringInfoChar(out, '"');
    for (int count = 0; bytes < end && count < max_characters; count++)
    {
        int length = pg_encoding_verifymbchar(encoding, bytes, (int) (end - bytes));

        if (length > 0)
            put_character(out, bytes, length, encoding);
        else
            put_code_point(out, REPLACEMENT_CHARACTER);
        bytes += Max(length, 1);
    }
    appendStringInfoString(out, bytes < end ? "\\u2026\"," : "\",");
}

void
json_integer(StringInfo out, int64 value)
{
    appendStringInfo(out, "%lld,", (long long) value);
}

void
json_ratio(StringInfo out, double value)
{
    if (isnan(value))
        appendStringInfoString(out, "null,");
    else
        appendStringInfo(out, "%.3f,", value);
}

/* JSON has no infinity. */
static void
json_coordinate(StringInfo out, double value)
{
    char digits[FLOAT_SHORTEST_DECIMAL_LEN];

    float_to_shortest_decimal_buf((float) Max(Min(value, FLT_MAX), -FLT_MAX), digits);
    appendStringInfo(out, "%s,", digits);
}

/* As [xmin, ymin, tmin, xmax, ymax, tmax], or null for an empty one. */
void
json_mbb(StringInfo out, const Mbb *mbb)
{
    if (mbb_is_empty(mbb))
    {
        appendStringInfoString(out, "null,");
        return;
    }
    appendStringInfoChar(out, '[');
    json_coordinate(out, mbb->rect.xmin);
    json_coordinate(out, mbb->rect.ymin);
    json_integer(out, mbb->tmin);
    json_coordinate(out, mbb->rect.xmax);
    json_coordinate(out, mbb->rect.ymax);
    json_integer(out, mbb->tmax);
    json_close(out, ']');
}

void
json_close(StringInfo out, char bracket)
{
    if (out->data[out->len - 1] == ',')
        out->len--;
    appendStringInfo(out, "%c,", bracket);
}
