/*
 * The type json holds only valid text, so the grammar needs no checking here. jsonb would take many
 * times the memory, ends at 256 MB and cannot be cancelled.
 */
#include "convert/json_view.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/fmgrprotos.h"

#include "types/syntax.h"

#define EXCERPT_BYTES 60

/* The lexer's constructor differs between versions, and these fields do not. */
static JsonItems
items_in(Text source)
{
    char *start = unconstify(char *, source.bytes);

    return (JsonItems){{.input = start,
                        .input_length = source.size,
                        .input_encoding = GetDatabaseEncoding(),
                        .token_terminator = start,
                        .line_start = start,
                        .line_number = 1}};
}

static JsonTokenType
next_token(JsonLexContext *lexer)
{
    CHECK_FOR_INTERRUPTS();
    if (json_lex(lexer) != JSON_SUCCESS)
        ereport(ERROR, errcode(ERRCODE_DATA_CORRUPTED), errmsg("a json value is damaged"));
    return lexer->token_type;
}

static void
skip_contents(JsonLexContext *lexer)
{
    for (int depth = 1; depth > 0 && lexer->token_type != JSON_TOKEN_END;)
    {
        JsonTokenType token = next_token(lexer);

        if (token == JSON_TOKEN_ARRAY_START || token == JSON_TOKEN_OBJECT_START)
            depth++;
        else if (token == JSON_TOKEN_ARRAY_END || token == JSON_TOKEN_OBJECT_END)
            depth--;
    }
}

static JsonKind
kind_of(JsonTokenType first)
{
    switch (first)
    {
        case JSON_TOKEN_TRUE:
        case JSON_TOKEN_FALSE:
            return JSON_IS_BOOLEAN;
        case JSON_TOKEN_NUMBER:
            return JSON_IS_NUMBER;
        case JSON_TOKEN_STRING:
            return JSON_IS_STRING;
        case JSON_TOKEN_ARRAY_START:
            return JSON_IS_ARRAY;
        case JSON_TOKEN_OBJECT_START:
            return JSON_IS_OBJECT;
        default:
            return JSON_IS_ABSENT;
    }
}

/* False at the end, and at each call after that. */
bool
json_next_item(JsonItems *items, Json *item)
{
    JsonLexContext *lexer = &items->lexer;
    JsonTokenType token = next_token(lexer);

    if (token == JSON_TOKEN_COMMA || token == JSON_TOKEN_COLON)
        token = next_token(lexer);
    if (token == JSON_TOKEN_END)
        return false;

    const char *start = lexer->token_start;

    item->kind = kind_of(token);
    if (item->kind == JSON_IS_ARRAY || item->kind == JSON_IS_OBJECT)
        skip_contents(lexer);
    item->source = (Text){start, (int) (lexer->token_terminator - start)};
    return true;
}

Json
json_of_datum(Datum datum)
{
    JsonItems items = items_in(text_of_datum(datum));
    Json value = JSON_ABSENT;

    json_next_item(&items, &value);
    return value;
}

/* Without its brackets or quotes. */
static Text
inside(Json value)
{
    return (Text){value.source.bytes + 1, value.source.size - 2};
}

/* What is absent has no items, and any other value that is no array is its own one item. */
JsonItems
json_items(Json array)
{
    if (array.kind == JSON_IS_ABSENT)
        return items_in((Text){"", 0});
    return items_in(array.kind == JSON_IS_ARRAY ? inside(array) : array.source);
}

Json
json_first_item(Json array)
{
    JsonItems items = json_items(array);
    Json first = JSON_ABSENT;

    json_next_item(&items, &first);
    return first;
}

int
json_item_count(Json array)
{
    JsonItems items = json_items(array);
    int count = 0;

    for (Json item; json_next_item(&items, &item);)
        count++;
    return count;
}

/* What is no object has none. */
JsonMembers
json_members(Json object)
{
    JsonMembers all = {0};

    if (object.kind != JSON_IS_OBJECT)
        return all;

    JsonItems items = items_in(inside(object));

    for (Json key, value; json_next_item(&items, &key) && json_next_item(&items, &value);)
    {
        Text name = json_text(key);

        all.members = array_reserve(all.members, &all.capacity, all.count + 1, sizeof(JsonMember));
        all.members[all.count++] = (JsonMember){pnstrdup(name.bytes, name.size), value};
    }
    return all;
}

/* Of a key that comes twice the last counts, as for the server. A null has a source. */
Json
json_find(const JsonMembers *object, const char *key)
{
    for (int i = object->count - 1; i >= 0; i--)
        if (strcmp(object->members[i].key, key) == 0)
            return object->members[i].value;
    return JSON_ABSENT;
}

/* As the operator ->> gives it. */
Text
json_text(Json value)
{
    if (value.kind != JSON_IS_STRING)
        return value.kind == JSON_IS_ABSENT ? TEXT_NULL : value.source;
    if (memchr(value.source.bytes, '\\', value.source.size) == NULL)
        return inside(value);

    char *array = psprintf("[%.*s]", value.source.size, value.source.bytes);

    return text_of_datum(
        DirectFunctionCall2(json_array_element_text, CStringGetTextDatum(array), Int32GetDatum(0)));
}

/* In any case of letters. */
bool
json_says(Json value, const char *word)
{
    Text said = json_text(value);

    return value.kind == JSON_IS_STRING && said.size == (int) strlen(word) &&
           pg_strncasecmp(said.bytes, word, said.size) == 0;
}

/* The number must be within an array or object, so that something after it ends it. */
double
json_number(Json number)
{
    if (number.kind != JSON_IS_NUMBER)
        json_unexpected(number, "a number");

    Parser parser = parser_begin("json", number.source.bytes);

    return parse_number(&parser);
}

void
json_unexpected(Json found, const char *expected)
{
    Text source = found.source.bytes != NULL ? found.source : (Text){"nothing", strlen("nothing")};
    int shown = pg_mbcliplen(source.bytes, source.size, EXCERPT_BYTES);

    ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
            errmsg("invalid GeoJSON: expected %s, but found %.*s%s", expected, shown, source.bytes,
                   shown < source.size ? "..." : ""));
}
