#include "archive/page.h"

#include "archive/bodies.h"
#include "archive/leans.h"
#include "archive/texts.h"
#include "base/reader.h"

/* The most leans that a page keeps while another is in use. */
#define RESTING_LEANS 2048

struct hc_page {
    hc_chunk_reader *chunks;
    uint64_t first_id;
    size_t count;
    uint64_t objects_start, objects_end;
    uint64_t starts[HC_SECTIONS + 1]; /* the last is that of the digests */
    hc_buffer coded;

    hc_row *rows;
    size_t row_count;
    hc_small_body *bodies;
    size_t body_count;
    hc_lean_group leans;
    hc_texts names, titles, patterns;
};

static hc_status read_head(hc_page *page, uint64_t start, hc_error *error) {
    uint8_t head[HC_LONGEST_VARINT * (HC_SECTIONS + 1)];
    uint64_t left = page->chunks->size - hc_min(start, page->chunks->size);
    size_t size = hc_min(left, sizeof head);
    HC_TRY(hc_chunks_read(page->chunks, start, size, head, error));
    hc_reader reader = hc_reader_of((hc_bytes){head, size});
    page->objects_end = start;
    page->objects_start = start - hc_read_bounded(&reader, start);
    for (size_t i = 0; i < HC_SECTIONS; i++) page->starts[i + 1] = page->starts[i] + hc_read_bounded(&reader, left);
    for (size_t i = 0; i <= HC_SECTIONS; i++) page->starts[i] += start + size - reader.left;
    return reader.failed ? hc_fail_catalogue(page->chunks, error) : HC_OK;
}

hc_status hc_page_open(hc_page **page, hc_chunk_reader *chunks, uint64_t start, uint64_t first_id, size_t count,
                       hc_error *error) {
    hc_page *self = *page = calloc(1, sizeof *self);
    if (!self) return hc_fail_memory(error);
    self->chunks = chunks;
    self->first_id = first_id;
    self->count = count;
    hc_status status = read_head(self, start, error);
    if (status == HC_OK) return HC_OK;
    hc_page_close(self);
    *page = NULL;
    return status;
}

void hc_page_close(hc_page *page) {
    if (!page) return;
    hc_buffer_free(&page->coded);
    free(page->rows);
    free(page->bodies);
    HC_ARRAY_FREE(&page->leans.ids);
    hc_buffer_free(&page->names.bytes);
    hc_buffer_free(&page->titles.bytes);
    hc_buffer_free(&page->patterns.bytes);
    free(page);
}

void hc_page_rest(hc_page *page) {
    if (page->leans.ids.count <= RESTING_LEANS) return;
    HC_ARRAY_FREE(&page->leans.ids);
    page->leans.count = 0;
}

bool hc_page_has(const hc_page *page, uint64_t id) { return id - page->first_id < page->count; }

static hc_status load_section(hc_page *page, unsigned section, hc_coder *coder, hc_error *error) {
    uint64_t start = page->starts[section];
    HC_TRY(hc_chunks_load(page->chunks, start, page->starts[section + 1] - start, &page->coded, error));
    *coder = hc_coder_decoding(hc_buffer_bytes(&page->coded));
    return HC_OK;
}

/* How many entries of a section to decode, when `had` are too few for `index`. */
static size_t reach(const hc_page *page, size_t had, size_t index) { return had ? page->count : index + 1; }

/* The models do not know which file they read. */
static hc_status in_file(const hc_page *page, hc_status status, hc_error *error) {
    return status == HC_ERR_DAMAGED ? hc_fail_catalogue(page->chunks, error) : status;
}

/* Fills in what is not coded, and checks each row. */
static bool place_rows(hc_page *page, size_t count) {
    uint64_t at = page->objects_start;
    unsigned digest = 0;
    hc_item item;
    for (size_t i = 0; i < count; i++) {
        hc_row *row = &page->rows[i];
        if (!hc_row_to_item(row, page->first_id + i, &item)) return false;
        uint64_t rest = item.stored_size - hc_row_kept(row);
        if (rest > page->objects_end - at) return false;
        row->start = at;
        row->digest = (uint16_t)digest;
        row->is_reference = item.kind == HC_KIND_REFERENCE;
        at += rest;
        digest += 1U + row->is_reference;
    }
    return count < page->count || at == page->objects_end;
}

static hc_status need_row(hc_page *page, size_t index, hc_error *error) {
    if (index < page->row_count) return HC_OK;
    size_t count = reach(page, page->row_count, index);
    hc_coder coder;
    HC_TRY(load_section(page, HC_SECTION_NUMBERS, &coder, error));
    free(page->rows);
    page->row_count = 0;
    /* NOLINTNEXTLINE(clang-analyzer-optin.portability.UnixAPI): a page has at least one item */
    page->rows = calloc(count, sizeof *page->rows);
    if (!page->rows || !hc_rows_code(&coder, page->rows, count)) return hc_fail_memory(error);
    if (!place_rows(page, count)) return hc_fail_catalogue(page->chunks, error);
    page->row_count = count;
    return HC_OK;
}

static hc_status need_body(hc_page *page, size_t index, hc_error *error) {
    if (index < page->body_count) return HC_OK;
    size_t count = reach(page, page->body_count, index);
    hc_coder coder;
    HC_TRY(need_row(page, count - 1, error));
    HC_TRY(load_section(page, HC_SECTION_BODIES, &coder, error));
    free(page->bodies);
    page->body_count = 0;
    if (!(page->bodies = calloc(count, sizeof *page->bodies))) return hc_fail_memory(error);
    hc_bodies_code(&coder, page->rows, count, page->bodies);
    page->body_count = count;
    return HC_OK;
}

static hc_status need_text(hc_page *page, unsigned section, size_t index, hc_error *error) {
    hc_texts *texts = section == HC_SECTION_NAMES    ? &page->names
                      : section == HC_SECTION_TITLES ? &page->titles
                                                     : &page->patterns;
    if (index < texts->count) return HC_OK;
    size_t count = reach(page, texts->count, index);
    if (section == HC_SECTION_TITLES) count = hc_min(count, page->names.count);
    hc_coder coder;
    HC_TRY(load_section(page, section, &coder, error));
    hc_texts_clear(texts);
    hc_status status = section == HC_SECTION_NAMES   ? hc_names_code(&coder, count, texts, error)
                       : section == HC_SECTION_FILES ? hc_patterns_code(&coder, count, texts, error)
                                                     : hc_titles_code(&coder, count, &page->names, texts, error);
    if (status != HC_OK) hc_texts_clear(texts);
    return in_file(page, status, error);
}

static hc_status copy_leans(hc_page *page, size_t index, hc_u64s *leans, hc_error *error) {
    hc_lean_group *group = &page->leans;
    if (index - group->first >= group->count) {
        size_t limit = reach(page, group->count, index);
        hc_coder unused;
        HC_TRY(need_row(page, limit - 1, error));
        HC_TRY(load_section(page, HC_SECTION_LEANS, &unused, error));
        hc_bytes coded = hc_buffer_bytes(&page->coded);
        HC_TRY(in_file(page, hc_leans_decode(coded, page->first_id, page->rows, index, limit, group, error), error));
    }
    index -= group->first;
    for (size_t i = index ? group->ends[index - 1] : 0; i < group->ends[index]; i++) HC_PUSH(leans, group->ids.at[i]);
    return leans->failed ? hc_fail_memory(error) : HC_OK;
}

static hc_status copy_texts(hc_page *page, size_t index, hc_item *item, hc_error *error) {
    HC_TRY(need_text(page, HC_SECTION_NAMES, index, error));
    HC_TRY(need_text(page, HC_SECTION_TITLES, index, error));
    HC_TRY(need_text(page, HC_SECTION_FILES, index, error));
    hc_bytes title = hc_texts_at(&page->titles, index);
    item->title_size = title.size;
    if (title.size) memcpy(item->title, title.data, title.size);
    bool sound = hc_item_set_name(item, hc_texts_at(&page->names, index)) &&
                 hc_filename_from_pattern(&item->file, item->name, hc_texts_at(&page->patterns, index));
    return sound ? HC_OK : hc_fail_catalogue(page->chunks, error);
}

hc_status hc_page_item(hc_page *page, uint64_t id, bool named, hc_item *item, hc_u64s *leans, hc_error *error) {
    size_t index = id - page->first_id;
    HC_TRY(need_row(page, index, error));
    const hc_row *row = &page->rows[index];
    if (!hc_row_to_item(row, id, item)) return hc_fail_catalogue(page->chunks, error);
    uint64_t digest = page->starts[HC_SECTIONS] + row->digest * sizeof digest;
    HC_TRY(hc_chunks_number(page->chunks, digest, sizeof digest, &item->checksum, error));
    if (row->is_reference)
        HC_TRY(hc_chunks_number(page->chunks, digest + sizeof digest, sizeof digest, &item->chain, error));
    if (leans && item->reference) HC_TRY(copy_leans(page, index, leans, error));
    return named ? copy_texts(page, index, item, error) : HC_OK;
}

hc_status hc_page_find(hc_page *page, hc_bytes name, uint64_t *id, hc_error *error) {
    HC_TRY(need_text(page, HC_SECTION_NAMES, page->count - 1, error));
    *id = 0;
    for (size_t i = 0; i < page->count && !*id; i++) {
        if (!hc_bytes_equal(hc_texts_at(&page->names, i), name)) continue;
        hc_item item;
        HC_TRY(need_row(page, i, error));
        if (hc_item_set_flags(&item, page->rows[i].flags) && !item.removed) *id = page->first_id + i;
    }
    return HC_OK;
}

hc_status hc_page_read(hc_page *page, uint64_t id, uint64_t offset, size_t size, uint8_t *out, hc_error *error) {
    size_t index = id - page->first_id;
    HC_TRY(need_row(page, index, error));
    uint64_t stored_size = hc_row_stored_size(&page->rows[index]), kept = hc_row_kept(&page->rows[index]);
    if (offset > stored_size || size > stored_size - offset) return hc_fail_damaged(error, "manifest");
    size_t step = offset < kept ? hc_min(size, kept - offset) : 0;
    if (step) {
        HC_TRY(need_body(page, index, error));
        memcpy(out, page->bodies[index].bytes + offset, step);
    }
    if (step == size) return HC_OK;
    return hc_chunks_read(page->chunks, page->rows[index].start + offset + step - kept, size - step, out + step, error);
}
