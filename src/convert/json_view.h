/* Looks into a json value where it lies, with the server's lexer. No tree is built. */
#ifndef IRWI_CONVERT_JSON_VIEW_H
#define IRWI_CONVERT_JSON_VIEW_H

#include "compat.h"

#include "common/jsonapi.h"

#include "util/interner.h"

typedef enum JsonKind
{
    JSON_IS_ABSENT, /* or null */
    JSON_IS_BOOLEAN,
    JSON_IS_NUMBER,
    JSON_IS_STRING,
    JSON_IS_ARRAY,
    JSON_IS_OBJECT
} JsonKind;

typedef struct Json
{
    JsonKind kind;
    Text source;
} Json;

#define JSON_ABSENT ((Json){JSON_IS_ABSENT, {NULL, 0}})

typedef struct JsonItems
{
    JsonLexContext lexer;
} JsonItems;

typedef struct JsonMember
{
    const char *key;
    Json value;
} JsonMember;

typedef struct JsonMembers
{
    JsonMember *members;
    int count;
    int capacity;
} JsonMembers;

extern Json json_of_datum(Datum datum);
extern JsonItems json_items(Json array);
extern bool json_next_item(JsonItems *items, Json *item);
extern Json json_first_item(Json array);
extern int json_item_count(Json array);
extern JsonMembers json_members(Json object);
extern Json json_find(const JsonMembers *object, const char *key);
extern Text json_text(Json value);
extern bool json_says(Json value, const char *word);
extern double json_number(Json number);
extern void json_unexpected(Json found, const char *expected) __attribute__((noreturn));

#endif
