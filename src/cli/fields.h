/* Named values on standard output: as the members of a JSON object, or a line each for people. */
#ifndef CLI_FIELDS_H
#define CLI_FIELDS_H

#include "hecate.h"

typedef struct {
    bool json;
    size_t count; /* written so far */
} fields;

/* Writes a key. Its value must follow. */
void field_key(fields *to, const char *key);
/* `value` may be NULL. */
void field_text(fields *to, const char *key, const char *value);
/* For JSON alone. */
void field_flag(fields *to, const char *key, bool value);
void field_count(fields *to, const char *key, uint64_t value);
void field_size(fields *to, const char *key, uint64_t bytes);
void fields_of_entry(fields *to, const hc_entry *entry);
void fields_end(const fields *to);

/* A JSON array with an item a line: call the first before each item, and the second after them all. */
void json_item(uint64_t index);
void json_items_end(uint64_t count);

/* Writes a name as it is, or escaped if standard output is a terminal. Returns the columns taken there. */
size_t print_name(const char *name);

const char *kind_name(hc_kind kind);
const char *lean_name(hc_lean_kind kind);

#endif
