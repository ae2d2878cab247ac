#include "refstore/remains.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/reader.h"
#include "refstore/scan.h"

/* The last rows of an object, of which a line takes one for every 16 KiB. */
#define LOWEST_LINE_ROW (HC_ITEM_ROW - (UINT64_C(1) << 20))

struct hc_remains {
    hc_table *tree; /* NULL without its roots */
    bool has_all_names;
    hc_scan scan;
    hc_buffer line;
    uint8_t value[HC_LONGEST_ROW];
};

static int open_data(const char *folder) {
    hc_path path;
    errno = hc_path_join(&path, folder, HC_TABLE_FILE);
    return errno ? -1 : open(path.text, O_RDONLY | O_CLOEXEC);
}

uint64_t hc_count_rows(const char *folder) {
    int fd = open_data(folder);
    uint64_t rows = fd < 0 ? 0 : hc_pages_rows(fd);
    if (fd >= 0) close(fd);
    return rows;
}

/* Whether the tree can say if it has the row. */
static bool ask_tree(hc_remains *r, hc_bytes key, hc_row *row) {
    hc_error ignored;
    *row = (hc_row){0};
    return r->tree && hc_table_get(r->tree, key, row, &ignored) == HC_OK;
}

static bool is_row(const hc_remains *r, const hc_scanned *row, uint64_t id, uint8_t kind) {
    return row != HC_END(&r->scan.rows) && row->id == id && row->kind == kind;
}

/* With the name before it, if it has one. Empty if it cannot be read after all. */
static hc_bytes load(hc_remains *r, const hc_scanned *row) {
    size_t size = (size_t)row->name_size + row->size;
    bool read = size <= sizeof r->value && !hc_read_at(r->scan.fd, r->value, size, row->offset - row->name_size);
    return read ? (hc_bytes){r->value, size} : (hc_bytes){0};
}

static bool has_all_names(hc_remains *r) {
    hc_error ignored;
    return r->tree && hc_table_check_rows(r->tree, "N", &ignored) == HC_OK;
}

static void sum_up(hc_remains *r, hc_remains_summary *summary) {
    uint64_t next_id = r->scan.next_id, changed = 0;
    hc_row header;
    *summary = (hc_remains_summary){
        .has_header = next_id > 0, .has_all_names = has_all_names(r), .rows = hc_pages_rows(r->scan.fd)};
    for (const hc_scanned *row = r->scan.rows.at; row != HC_END(&r->scan.rows); row++) {
        if (row->kind != 'o' || row->end >= LOWEST_LINE_ROW) next_id = hc_max(next_id, row->id + 1);
        if (!strchr(HC_CHANGE_KINDS, row->kind) || row->id == changed) continue;
        changed = row->id;
        summary->changes += strlen(HC_CHANGE_KINDS);
    }
    summary->count_is_sure = ask_tree(r, hc_text_bytes("H"), &header) && header.found;
    if (summary->count_is_sure) {
        hc_reader reader = hc_reader_of(header.value);
        (void)hc_read_varint(&reader);
        next_id = hc_read_varint(&reader);
    }
    summary->has_all_names &= summary->count_is_sure;
    r->has_all_names = summary->has_all_names;
    summary->count = hc_min(hc_max(next_id, 1) - 1, HC_MOST_ITEMS);
}

hc_status hc_remains_open(hc_remains **remains, const char *folder, hc_remains_summary *summary, hc_error *error) {
    hc_remains *r = *remains = calloc(1, sizeof *r);
    if (!r) return hc_fail_memory(error);
    r->scan.fd = open_data(folder);
    int code = r->scan.fd < 0 ? errno : hc_scan_file(&r->scan);
    if (code) return hc_fail_system(error, code, "%s: cannot read the store", folder);
    if (r->scan.version > HC_FORMAT_VERSION) return hc_fail_version(error, folder, r->scan.version);
    hc_status status = hc_table_open(&r->tree, folder, false, error);
    if (status == HC_ERR_MEMORY) return status;
    sum_up(r, summary);
    return HC_OK;
}

void hc_remains_close(hc_remains *remains) {
    if (!remains) return;
    hc_table_close(remains->tree);
    if (remains->scan.fd >= 0) close(remains->scan.fd);
    hc_scan_free(&remains->scan);
    hc_buffer_free(&remains->line);
    free(remains);
}

/* The tree's, or else any of that size, or of any size with 0. */
static hc_bytes piece_at(hc_remains *r, uint64_t id, uint64_t end, size_t size) {
    hc_key key;
    hc_row row;
    if (ask_tree(r, hc_piece_key(&key, id, end), &row) && row.found && (!size || row.value.size == size))
        return row.value;
    const hc_scanned *found = NULL;
    for (const hc_scanned *one = hc_scan_find(&r->scan, id, 'o', end); is_row(r, one, id, 'o') && one->end == end;
         one++)
        if (!size || one->size == size) found = one;
    return found ? load(r, found) : (hc_bytes){0};
}

hc_bytes hc_remains_piece(hc_remains *r, const hc_item *item, uint64_t start) {
    hc_key key;
    size_t size = hc_piece_size(item->stored_size - start);
    hc_bytes piece = piece_at(r, item->id, start + size, size);
    if (!piece.data && size > HC_SMALL_PIECE &&
        hc_scan_adopt(&r->scan, hc_piece_key(&key, item->id, start + size), size, r->value))
        piece.data = r->value;
    return (hc_bytes){piece.data, size};
}

/* `first` is the value of its first row. */
static bool read_line(hc_remains *r, uint64_t id, hc_bytes first, hc_item *item, hc_u64s *leans) {
    hc_bytes row = first;
    r->line.size = 0;
    for (uint64_t end = HC_ITEM_ROW; row.size; row = piece_at(r, id, --end, 0)) {
        hc_buffer_append(&r->line, row.data + 1, row.size - 1);
        if (!row.data[0]) return hc_item_read(hc_buffer_bytes(&r->line), id, item, leans);
    }
    return false;
}

static bool line_in_tree(hc_remains *r, uint64_t id, hc_item *item, hc_u64s *leans) {
    hc_key key;
    hc_row row;
    if (ask_tree(r, hc_piece_key(&key, id, HC_ITEM_ROW), &row) && row.found)
        return read_line(r, id, row.value, item, leans);
    return ask_tree(r, hc_id_key(&key, 'I', id), &row) && row.found && hc_item_read(row.value, id, item, leans);
}

/* The last in the file, unless one says that it is removed, which is never undone. */
static bool line_in_scan(hc_remains *r, uint64_t id, hc_item *item, hc_u64s *leans) {
    bool found = false;
    for (const hc_scanned *row = hc_scan_find(&r->scan, id, 'I', 0);
         is_row(r, row, id, 'I') && !(found && item->removed); row++)
        found = hc_item_read(load(r, row), id, item, leans);
    for (const hc_scanned *row = hc_scan_find(&r->scan, id, 'o', HC_ITEM_ROW);
         is_row(r, row, id, 'o') && !(found && item->removed); row++)
        found = read_line(r, id, load(r, row), item, leans);
    return found;
}

/* 0 if the tree has no such name, and UINT64_MAX if it cannot say. */
static uint64_t bearer_of(hc_remains *r, const char *name) {
    hc_key key;
    hc_row row;
    if (!ask_tree(r, hc_name_key(&key, name), &row)) return UINT64_MAX;
    hc_reader reader = hc_reader_of(row.value);
    return row.found ? hc_read_varint(&reader) : 0;
}

bool hc_remains_denies(hc_remains *r, uint64_t id, const char *name) {
    uint64_t bearer = bearer_of(r, name);
    return bearer ? bearer != id && bearer != UINT64_MAX : r->has_all_names;
}

/* Takes what the rows of names add to what is known, and says whether the tree has one of them still. */
static bool read_names(hc_remains *r, hc_item *item, hc_known *known) {
    hc_item named;
    for (const hc_scanned *row = hc_scan_find(&r->scan, item->id, 'N', 0); is_row(r, row, item->id, 'N'); row++) {
        hc_bytes bytes = load(r, row);
        if (!bytes.size || !hc_item_set_name(&named, (hc_bytes){bytes.data, row->name_size})) continue;
        hc_reader reader = hc_reader_of((hc_bytes){bytes.data + row->name_size, row->size});
        (void)hc_read_varint(&reader);
        bool current = bearer_of(r, named.name) == item->id;
        if (current || *known == HC_KNOWN_NOTHING) memcpy(item->name, named.name, sizeof named.name);
        if (*known < HC_KNOWN_CONTENT && reader.left) item->checksum = hc_read_u64(&reader);
        if (*known < HC_KNOWN_CONTENT) *known = item->checksum ? HC_KNOWN_CONTENT : HC_KNOWN_NAME;
        if (current) return true;
    }
    return false;
}

static void read_changes(hc_remains *r, hc_item *item, hc_known *known) {
    uint64_t latest = 0;
    for (const char *kind = HC_CHANGE_KINDS; *kind; kind++) {
        for (const hc_scanned *row = hc_scan_find(&r->scan, item->id, (uint8_t)*kind, 0);
             is_row(r, row, item->id, (uint8_t)*kind); row++) {
            hc_reader reader = hc_reader_of(load(r, row));
            uint64_t commit = hc_read_varint(&reader), removed = hc_read_varint(&reader),
                     checksum = hc_read_u64(&reader);
            if (reader.failed || commit <= latest || !hc_item_set_name(item, hc_read_bytes(&reader, reader.left)))
                continue;
            latest = commit;
            item->removed |= removed != 0;
            if (*known < HC_KNOWN_CONTENT) item->checksum = checksum;
            if (*known < HC_KNOWN_CONTENT) *known = HC_KNOWN_CONTENT;
        }
    }
}

hc_status hc_remains_item(hc_remains *r, uint64_t id, hc_item *item, hc_u64s *leans, hc_known *known, hc_error *error) {
    bool current = line_in_tree(r, id, item, leans);
    *known = current || line_in_scan(r, id, item, leans) ? HC_KNOWN_LINE : HC_KNOWN_NOTHING;
    if (*known == HC_KNOWN_NOTHING) {
        hc_item_clear(item);
        item->id = id;
        leans->count = 0;
    }
    if (!current && read_names(r, item, known)) {
        item->removed = false;
    } else if (!current) {
        read_changes(r, item, known);
        item->removed |= *known != HC_KNOWN_NOTHING && hc_remains_denies(r, id, item->name);
    }
    return r->line.failed || leans->failed ? hc_fail_memory(error) : HC_OK;
}
