/* The pieces that the text forms of all types share, read and written. */
#ifndef IRWI_TYPES_SYNTAX_H
#define IRWI_TYPES_SYNTAX_H

#include "compat.h"

#include "lib/stringinfo.h"

#include "core/unit.h"
#include "util/interner.h"

/* Spaces between pieces, and the case of words, do not matter. */
typedef struct Parser
{
    const char *type_name;
    const char *start;
    const char *at;
    bool ignores_settings; /* times must mean the same in every session and on every day */
} Parser;

extern Parser parser_begin(const char *type_name, const char *input);
extern void parser_fail(const Parser *parser, const char *expected) __attribute__((noreturn));
extern bool parser_sees(Parser *parser, const char *token);
extern bool parser_accept(Parser *parser, const char *token);
extern void parser_expect(Parser *parser, const char *token);
extern void parser_end(Parser *parser);

extern void parse_srid(Parser *parser);
extern double parse_number(Parser *parser);
extern Vertex parse_vertex(Parser *parser);
extern int64 parse_time(Parser *parser);
extern Fix parse_fix(Parser *parser);
extern Text parse_quoted(Parser *parser);

extern void print_number(StringInfo out, double value);
extern void print_vertex(StringInfo out, Vertex vertex);
extern void print_time(StringInfo out, int64 t);
extern void print_fix(StringInfo out, const Fix *fix);
extern void print_quoted(StringInfo out, Text value);

extern void check_format(const char *type_name, int found, int known);
extern void bad_binary(const char *type_name, const char *cause) __attribute__((noreturn));
extern int receive_count(StringInfo message, const char *type_name, int least_item_size);
extern Text receive_text(StringInfo message, const char *type_name);
extern void send_text(StringInfo message, Text value);

#endif
