#include "lists/layout.h"

#include <stdio.h>
#include <sys/stat.h>

#include "descriptor.h"
#include "lists/encoding.h"
#include "lists/headings.h"
#include "message.h"
#include "table.h"

#define ROWS_JUDGED 40
/* Of two that fit alike, the earlier is taken. */
#define SEPARATORS "\t,;| "

static bool has_sequence_suffix(const char *path) {
    static const char *const STARTS[] = {".fa", ".fna", ".fq", ".fsa", ".ffn", ".mfa"};
    const char *slash = strrchr(path, '/');
    for (size_t i = 0; i < COUNT_OF(STARTS); i++)
        if (strcasestr(slash ? slash : path, STARTS[i])) return true;
    return false;
}

static referent look_up(const layout *form, char path[CELL_ROOM]) {
    struct stat status;
    size_t size = strlen(path);
    if (!size) return NAMES_NOTHING;
    if (is_dash(path) && !form->folder.size) return NAMES_MISSING_FILE;
    if (*path != '/' && form->folder.size && size + form->folder.size < CELL_ROOM) {
        memmove(path + form->folder.size, path, size + 1);
        memcpy(path, form->folder.at, form->folder.size);
    }
    if (stat(path, &status) != 0) return has_sequence_suffix(path) ? NAMES_MISSING_FILE : NAMES_NOTHING;
    return S_ISDIR(status.st_mode) ? NAMES_FOLDER : has_sequence_suffix(path) ? NAMES_SEQUENCE_FILE : NAMES_FILE;
}

referent find_path(const layout *form, cell from, char room[CELL_ROOM]) {
    referent found = look_up(form, raw_text(from, room));
    if (found >= NAMES_FOLDER) return found;
    if (from_code_page(clean_text(from, room), CELL_ROOM)) {
        found = look_up(form, clean_text((cell){room, strlen(room), false}, room));
        if (found >= NAMES_FOLDER) return found;
    }
    return look_up(form, clean_text(from, room));
}

bool is_one_path(const layout *form, const row *from, char room[CELL_ROOM]) {
    return look_up(form, raw_text(from->line, room)) >= NAMES_FOLDER;
}

/* What the first rows look like with one separator. */
typedef struct {
    layout form;
    size_t score;
    referent best; /* of all columns */
    referent columns[MOST_CELLS];
    bool filled[MOST_CELLS];
} survey;

static referent survey_row(survey *s, const row *r) {
    char room[CELL_ROOM];
    referent best = NAMES_NOTHING;
    size_t headings = 0;
    for (size_t i = 0; i < r->count; i++) {
        referent found = find_path(&s->form, r->cells[i], room);
        headings += r->count > 1 && heads_names(r->cells[i]);
        s->filled[i] |= !is_blank(r->cells[i]);
        if (found > s->columns[i]) s->columns[i] = found;
        if (found > best) best = found;
    }
    if (!best) s->score += headings;
    return best;
}

static void take_survey(survey *s, const char *text) {
    row_reader reader = {text, s->form.separator, 0};
    char room[CELL_ROOM];
    row r;
    for (unsigned i = 0; i < ROWS_JUDGED && next_row(&reader, &r); i++) {
        /* Such a line says nothing about the separator. */
        bool whole = r.count > 1 && is_one_path(&s->form, &r, room);
        if (whole) {
            r.cells[0] = r.line;
            r.count = 1;
        }
        referent found = survey_row(s, &r);
        /* Squared, so that one file that is there outweighs many cells that only look like one. */
        if (!whole || s->form.separator != ' ') s->score += (size_t)found * found * 2;
        if (found > s->best) s->best = found;
    }
}

static void survey_separators(survey *best, const char *text, cell folder) {
    for (const char *separator = SEPARATORS; *separator; separator++) {
        survey s = {.form = {*separator, .folder = folder}};
        take_survey(&s, text);
        if (s.score > best->score) *best = s;
    }
}

static size_t filled_cells(const row *r) {
    size_t count = 0;
    for (size_t i = 0; i < r->count; i++) count += !is_blank(r->cells[i]);
    return count;
}

static bool has_path_signs(cell from) { return memchr(from.at, '/', from.size) || memchr(from.at, '.', from.size); }

static bool has_known_heading(const row *r, size_t path) {
    bool known = heads_paths(cell_of(r, path));
    for (size_t i = 0; i < r->count && !known && !is_blank(cell_of(r, path)); i++)
        known = i != path && heads_names(r->cells[i]) && !has_path_signs(cell_of(r, path));
    return known;
}

/* The header is above the first file. A row whose file is only missing must not be taken for it, so unknown headings
 * count only if they look nothing like the path below. */
static void find_header(const survey *s, const char *text, size_t path, row *header) {
    row_reader reader = {text, s->form.separator, 0};
    char room[CELL_ROOM];
    bool known = false;
    row r = {0};
    for (unsigned i = 0; i < ROWS_JUDGED && next_row(&reader, &r); i++) {
        referent found = find_path(&s->form, cell_of(&r, path), room);
        if (found == NAMES_FOLDER && s->best > found && r.count > 1) found = NAMES_NOTHING;
        if (found || (is_one_path(&s->form, &r, room) && look_up(&(layout){0}, room) > NAMES_FOLDER)) break;
        if (known) continue;
        known = has_known_heading(&r, path) && (filled_cells(&r) > 1 || !s->filled[1]);
        bool likely = filled_cells(&r) > 1 && !is_blank(cell_of(&r, path)) && !has_path_signs(cell_of(&r, path));
        if (known || (likely && filled_cells(&r) > filled_cells(header))) *header = r;
    }
    if (!known && !has_path_signs(cell_of(&r, path))) header->number = header->count = 0;
}

/* The candidate whose heading is the surest. `rival` is another that is as sure, or NO_COLUMN. */
static size_t pick_column(const bool *candidates, const row *header, heading_test test, size_t *rival) {
    size_t best = NO_COLUMN;
    *rival = NO_COLUMN;
    for (size_t i = 0; i < MOST_CELLS; i++) {
        if (!candidates[i]) continue;
        unsigned ours = test(cell_of(header, i)), theirs = test(cell_of(header, best));
        if (best == NO_COLUMN || ours > theirs) {
            best = i;
            *rival = NO_COLUMN;
        } else if (ours == theirs && *rival == NO_COLUMN) {
            *rival = i;
        }
    }
    return best;
}

static bool settle_columns(survey *s, const row *header, const char *sheet) {
    layout *form = &s->form;
    bool candidates[MOST_CELLS];
    size_t rival;
    for (size_t i = 0; i < MOST_CELLS; i++) candidates[i] = s->columns[i] == s->best;
    form->path = pick_column(candidates, header, heads_paths, &rival);
    if (rival != NO_COLUMN) {
        say_error("%s: columns %zu and %zu both name files; delete one, or head the right one 'fasta'", sheet,
                  form->path + 1, rival + 1);
        return false;
    }
    for (size_t i = 0; i < MOST_CELLS; i++)
        candidates[i] =
            s->filled[i] && i != form->path && (s->columns[i] < NAMES_FILE || heads_names(cell_of(header, i)));
    form->name = pick_column(candidates, header, heads_names, &rival);
    if (rival == NO_COLUMN) return true;
    say_error("%s: columns %zu and %zu could both be the names; head %s 'sample'", sheet, form->name + 1, rival + 1,
              header->number ? "only the right one" : "the paths 'fasta' and the names");
    return false;
}

bool find_layout(layout *found, const char *text, const char *sheet) {
    survey s = {.form.separator = '\t'};
    const char *slash = strrchr(sheet, '/');
    survey_separators(&s, text, (cell){0});
    if (s.best < NAMES_FILE && slash) {
        survey beside = {.score = 0};
        survey_separators(&beside, text, (cell){sheet, (size_t)(slash + 1 - sheet), false});
        if (beside.best >= NAMES_FOLDER && beside.best > s.best) s = beside;
    }

    row header = {0};
    bool starts_with_paths = s.form.separator == '\t' && (s.columns[0] >= NAMES_FILE || s.columns[0] == s.best);
    while (s.columns[s.form.path] != s.best && !starts_with_paths) s.form.path++;
    find_header(&s, text, s.form.path, &header);
    s.form.header = header.number;
    s.form.name = 1;
    bool ok = is_plain(&s.form) || !s.best || settle_columns(&s, &header, input_label(sheet));
    *found = s.form;
    return ok;
}
