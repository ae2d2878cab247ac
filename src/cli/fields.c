#include "fields.h"

#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "table.h"
#include "text.h"

#define KEY_COLUMNS 16

size_t print_name(const char *name) {
    static int terminal = -1;
    if (terminal < 0) terminal = isatty(STDOUT_FILENO);
    if (terminal) return print_escaped(stdout, name, SIZE_MAX);
    fputs(name, stdout);
    return 0;
}

const char *kind_name(hc_kind kind) { return kind == HC_KIND_REFERENCE ? "reference" : "sample"; }

const char *lean_name(hc_lean_kind kind) {
    return kind == HC_LEAN_DONOR ? "donor" : kind == HC_LEAN_SEQUENCE ? "sequence" : "model";
}

void field_key(fields *to, const char *key) {
    bool first = to->count++ == 0;
    if (to->json) {
        printf("%s\"%s\": ", first ? "{" : ", ", key);
        return;
    }
    if (!first) putchar('\n');
    for (const char *at = key; *at; at++) putchar(*at == '_' ? ' ' : *at);
    printf("%*s", KEY_COLUMNS - (int)strlen(key), "");
}

void field_text(fields *to, const char *key, const char *value) {
    field_key(to, key);
    if (to->json) {
        print_json_string(stdout, value);
    } else {
        (void)print_name(value ? value : "-");
    }
}

void field_flag(fields *to, const char *key, bool value) {
    field_key(to, key);
    fputs(value ? "true" : "false", stdout);
}

void field_count(fields *to, const char *key, uint64_t value) {
    field_key(to, key);
    printf("%" PRIu64, value);
}

void field_size(fields *to, const char *key, uint64_t bytes) {
    field_count(to, key, bytes);
    if (!to->json) printf(" (%s)", size_text(bytes).text);
}

void fields_of_entry(fields *to, const hc_entry *entry) {
    char checksum[17];
    (void)snprintf(checksum, sizeof checksum, "%016" PRIx64, entry->checksum);
    field_text(to, "name", entry->name);
    field_text(to, "kind", kind_name(entry->kind));
    field_text(to, "reference", entry->reference);
    field_text(to, "level", LEVEL_NAMES[entry->level]);
    field_size(to, "size", entry->size);
    field_size(to, "stored_size", entry->stored_size);
    field_text(to, "checksum", checksum);
    field_text(to, "file", entry->file);
}

void fields_end(const fields *to) {
    if (to->json) putchar('}');
}

void json_item(uint64_t index) { fputs(index ? ",\n  " : "[\n  ", stdout); }
void json_items_end(uint64_t count) { fputs(count ? "\n]" : "[]", stdout); }
