#include "lists/sheet.h"

#include <stdio.h>

#include "descriptor.h"
#include "lists/encoding.h"
#include "lists/layout.h"
#include "message.h"
#include "scratch.h"
#include "text.h"

typedef struct {
    sheet *files;
    size_t capacity;
    const char *label;
    layout form;
    size_t comments;
} reading;

static bool add_cell(reading *r, const char *text) {
    sheet *files = r->files;
    size_t size = strlen(text) + 1;
    if (files->size + size > r->capacity) {
        r->capacity = 2 * (files->size + size);
        char *larger = scratch_enlarge(files->cells, files->size, r->capacity);
        if (!larger) {
            say_out_of_memory();
            return false;
        }
        files->cells = larger;
    }
    memcpy(files->cells + files->size, text, size);
    files->size += size;
    return true;
}

/* A list of a million is not worth looking up where that could change nothing. */
static bool needs_no_cleaning(const layout *form, cell from, char path[CELL_ROOM]) {
    return !form->folder.size && strlen(clean_text(from, path)) == from.size && is_utf8(path) && *path != '#';
}

/* A name in a plain list is taken in whatever encoding it has, and between quotes with its spaces too. */
static void spell_name(const layout *form, const row *from, char name[CELL_ROOM]) {
    cell listed = cell_of(from, form->name);
    if (is_plain(form) && listed.quoted) {
        raw_text(listed, name);
    } else {
        clean_text(listed, name);
    }
    if (!is_plain(form) && from_code_page(name, CELL_ROOM)) clean_text((cell){name, strlen(name), false}, name);
}

static bool add_row(reading *r, const row *from) {
    const layout *form = &r->form;
    char path[CELL_ROOM], name[CELL_ROOM] = "";
    cell listed = cell_of(from, form->path);
    bool is_comment = *from->line.at == '#';
    if ((is_plain(form) && from->count == 1 && !listed.quoted) || !is_one_path(form, from, path)) {
        spell_name(form, from, name);
        bool is_there =
            (!is_comment && needs_no_cleaning(form, listed, path)) || find_path(form, listed, path) >= NAMES_FOLDER;
        if (is_comment && !is_there) {
            r->comments++;
            return true;
        }
    }
    if (!*path) {
        say_error("%s: line %zu has no path in column %zu; fill it in, or delete the line", r->label, from->number,
                  form->path + 1);
        return false;
    }
    r->files->count++;
    return add_cell(r, path) && add_cell(r, name);
}

static bool add_rows(reading *r, const char *text) {
    row_reader reader = {text, r->form.separator, 0};
    row from;
    while (next_row(&reader, &from))
        if (from.number > r->form.header && !add_row(r, &from)) return false;
    if (r->form.header) say("%s: line %zu is the header", r->label, r->form.header);
    if (r->comments)
        say_warning("%s: passed over %zu line%s that start%s with #", r->label, r->comments, plural(r->comments),
                    r->comments == 1 ? "s" : "");
    return true;
}

/* Excel writes a first line such as "sep=;". It is blanked, so that the others keep their numbers. */
static void drop_separator_line(char *text) {
    static const char HINT[] = "sep=;";
    text += mark_size(text);
    if (strcspn(text, LINE_ENDS) == strlen(HINT) && strncmp(text, HINT, strlen(HINT) - 1) == 0)
        memset(text, ' ', strlen(HINT));
}

bool sheet_read(sheet *files, const char *path) {
    *files = (sheet){0};
    reading r = {files, .label = input_label(path)};
    char *text = read_list_text(path);
    if (text) drop_separator_line(text);
    bool ok = text && find_layout(&r.form, text, path) && add_rows(&r, text);
    scratch_free(text);
    return ok;
}

void sheet_free(sheet *files) { scratch_free(files->cells); }

sheet_file sheet_next(const char **cursor) {
    const char *path = *cursor, *name = path + strlen(path) + 1;
    *cursor = name + strlen(name) + 1;
    return (sheet_file){path, *name ? name : NULL};
}

static void print_quoted(const char *text, char after) {
    putchar('"');
    for (; *text; text++) {
        if (*text == '"') putchar('"');
        putchar(*text);
    }
    putchar('"');
    putchar(after);
}

void sheet_print(const sheet *files) {
    const char *cursor = files->cells;
    for (size_t i = 0; i < files->count; i++) {
        sheet_file file = sheet_next(&cursor);
        print_quoted(file.path, '\t');
        print_quoted(file.name ? file.name : "", '\n');
    }
}
