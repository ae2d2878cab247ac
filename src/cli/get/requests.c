#include "get/requests.h"

#include <errno.h>
#include <stdlib.h>

#include "descriptor.h"
#include "message.h"
#include "numbers.h"

enum { BED_RECORD, BED_START, BED_END, BED_STRAND = 5, BED_COLUMNS };

static char *trimmed(char *text) {
    size_t size = strlen(text);
    while (size && (text[size - 1] == ' ' || text[size - 1] == '\t')) text[--size] = '\0';
    return text + strspn(text, " \t");
}

static bool starts_with_word(const char *line, const char *word) {
    return strncmp(line, word, strlen(word)) == 0 && strchr(" \t", line[strlen(word)]);
}

static bool is_bed_header(const char *line) {
    return *line == '#' || starts_with_word(line, "track") || starts_with_word(line, "browser");
}

static bool has_coordinates(const char *line) {
    for (int column = BED_RECORD; column <= BED_END; column++) {
        size_t size = strcspn(line, " \t");
        if (!size || (column != BED_RECORD && strspn(line, DIGITS) != size)) return false;
        line += size + strspn(line + size, " \t");
    }
    return true;
}

bool looks_like_bed(const char *line) { return is_bed_header(line) || has_coordinates(line); }

/* The columns are parted by tabs, or in a line without any by spaces. */
static bool parse_bed(char *line, request *to) {
    const char *columns[BED_COLUMNS] = {"", "", "", "", "", ""};
    bool tabbed = strchr(line, '\t') != NULL;
    for (int i = 0; i < BED_COLUMNS && line; i++) {
        line += strspn(line, " ");
        columns[i] = trimmed(strsep(&line, tabbed ? "\t" : " "));
    }
    errno = 0;
    *to = (request){columns[BED_RECORD], columns[BED_STRAND], strtoull(columns[BED_START], NULL, 10),
                    strtoull(columns[BED_END], NULL, 10), false};
    return !errno && to->start <= to->end;
}

static bool add_bed_line(requests *list, char *line, bool is_first, const char *label) {
    if (!has_coordinates(line)) {
        bool names_columns = is_first && !strpbrk(line, DIGITS) && strpbrk(line, " \t");
        if (is_bed_header(line) || names_columns) return true;
        say_error("%s: '%s' is not a line of BED, which has a record, a start and an end; for regions, use -r", label,
                  line);
        return false;
    }
    if (*line == '#') return true;
    request *to = &list->at[list->count++];
    if (parse_bed(line, to)) return true;
    say_error("%s: a feature of %s ends before it starts, or has too large a number; correct it", label, to->text);
    return false;
}

bool requests_read(requests *list, const invocation *call) {
    const char *path = call->text[has(call, OPT_BED) ? OPT_BED : OPT_REGION_FILE];
    *list = (requests){0};
    if (path && !lines_read(&list->file, path)) return false;
    if (!(list->at = allocate(list->file.count + call->operand_count, sizeof *list->at))) return false;
    for (size_t i = 0; path && i < list->file.count; i++) {
        char *line = trimmed(list->file.at[i]);
        if (!has(call, OPT_BED)) {
            list->at[list->count++].text = line;
        } else if (!add_bed_line(list, line, i == 0, input_label(path))) {
            return false;
        }
    }
    for (size_t i = first_region_operand(call); i < call->operand_count; i++)
        list->at[list->count++].text = call->operands[i];
    if (!list->count && path) say_warning("%s lists no regions", input_label(path));
    return true;
}

void requests_free(requests *list) {
    free(list->at);
    lines_free(&list->file);
}
