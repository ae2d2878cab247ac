#include "lists/rows.h"

#include <string.h>
#include <unistd.h>

#include "lists/encoding.h"
#include "table.h"

/* With the no-break space and the zero-width one, which come along when text is pasted. */
static const char *const SPACES[] = {" ", "\t", "\r", "\n", "\xc2\xa0", "\xe2\x80\x8b"};

static bool trim_once(cell *from) {
    for (size_t i = 0; i < COUNT_OF(SPACES); i++) {
        size_t size = strlen(SPACES[i]);
        if (from->size < size) continue;
        bool leads = memcmp(from->at, SPACES[i], size) == 0;
        if (!leads && memcmp(from->at + from->size - size, SPACES[i], size) != 0) continue;
        from->at += leads ? size : 0;
        from->size -= size;
        return true;
    }
    return false;
}

static cell trimmed(cell from) {
    while (trim_once(&from)) continue;
    return from;
}

bool is_blank(cell from) { return !trimmed(from).size; }

char *raw_text(cell from, char room[CELL_ROOM]) {
    size_t size = 0;
    for (size_t i = 0; i < from.size && size < CELL_ROOM - 1; i++) {
        room[size++] = from.at[i];
        if (from.quoted && from.at[i] == '"') i++; /* between quotes, a quote is doubled */
    }
    room[size] = '\0';
    return room;
}

char *clean_text(cell from, char room[CELL_ROOM]) { return raw_text(trimmed(from), room); }

cell cell_of(const row *from, size_t column) {
    return column < from->count ? from->cells[column] : (cell){"", 0, false};
}

/* Returns where the cell ends, or NULL if it is not one whole quotation. */
static const char *take_quoted(const char *at, const char *ends, cell *to) {
    at += strspn(at, " ");
    const char *close = *at == '"' ? strchr(at + 1, '"') : NULL;
    while (close && close[1] == '"') close = strchr(close + 2, '"');
    if (!close) return NULL;
    *to = (cell){at + 1, (size_t)(close - at - 1), true};
    const char *end = close + 1 + (*ends == ' ' ? 0 : strspn(close + 1, " "));
    return strchr(ends, *end) ? end : NULL;
}

/* A file's own name may start with a quote. */
static bool starts_with_file(const char *line) {
    char room[CELL_ROOM];
    return *line == '"' && access(raw_text((cell){line, strcspn(line, "\t" LINE_ENDS), false}, room), F_OK) == 0;
}

static void move_to(row_reader *reader, const char *end) {
    if (end[0] == '\r' && end[1] == '\n') end++;
    if (*end) end++;
    for (const char *at = reader->next; at < end; at++) reader->lines += *at == '\n' || (*at == '\r' && at[1] != '\n');
    reader->next = end;
}

/* Returns whether it holds anything. */
static bool take_row(row_reader *reader, row *to) {
    bool spaced = reader->separator == ' ', holds = false;
    const char ends[] = {reader->separator, '\r', '\n', spaced ? '\t' : '\0', '\0'};
    const char *at = reader->next + mark_size(reader->next);
    to->number = reader->lines + 1;
    to->line = (cell){at, strcspn(at, LINE_ENDS), false};
    to->count = 0;
    for (;; at++) {
        cell found;
        at += spaced ? strspn(at, " \t") : 0;
        const char *end = !to->count && starts_with_file(at) ? NULL : take_quoted(at, ends, &found);
        if (!end) found = (cell){at, strcspn(at, ends), false};
        at = end ? end : at + found.size;
        holds = holds || !is_blank(found);
        if (to->count < MOST_CELLS) to->cells[to->count++] = found;
        if (strchr(LINE_ENDS, *at)) break;
    }
    move_to(reader, at);
    return holds;
}

bool next_row(row_reader *reader, row *to) {
    while (*reader->next)
        if (take_row(reader, to)) return true;
    return false;
}
