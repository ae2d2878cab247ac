/* From the root at the end of a file to its pages; or, for format 1, on to that reader. */
#include <inttypes.h>

#include "archive/archive.h"
#include "archive/format1.h"
#include "archive/index.h"
#include "archive/page.h"
#include "base/reader.h"

/* A page that is decoded whole takes about 70 KB. */
#define CACHED_PAGES 512
#define CACHED_IN_ORDER 8

struct hc_archive {
    hc_archive_file file;
    hc_archive1 *old; /* of format 1, in place of all below but the count */
    uint64_t count;
    hc_chunk_reader chunks;
    uint64_t pages, references;
    size_t page_width;
    uint64_t index_start, references_start, pages_start;
    hc_page *cache[CACHED_PAGES];
    hc_page **current; /* in the cache, or NULL */
    hc_u64s candidates;
};

/* Moves *end back over a table. */
static bool take_table(uint64_t *end, uint64_t count, size_t width) {
    if (count && (!width || count > *end / width)) return false;
    *end -= count * width;
    return true;
}

static hc_status read_root(hc_archive *archive, hc_error *error) {
    hc_chunk_reader *chunks = &archive->chunks;
    uint8_t root[UINT8_MAX];
    uint64_t size;
    HC_TRY(hc_chunks_number(chunks, chunks->size - 1, 1, &size, error));
    uint64_t at = chunks->size - 1 - size;
    HC_TRY(hc_chunks_read(chunks, at, size, root, error));

    hc_reader reader = hc_reader_of((hc_bytes){root, size});
    if (hc_read_varint(&reader)) return hc_fail_unknown_feature(&archive->file, "a later section", error);
    archive->count = hc_read_bounded(&reader, at / sizeof(uint64_t)); /* each item has a digest */
    archive->pages = hc_divide_up(archive->count, HC_PAGE_ITEMS);
    archive->references = hc_read_bounded(&reader, archive->count);
    archive->page_width = hc_read_bounded(&reader, sizeof(uint64_t));
    uint64_t index_size = hc_read_varint(&reader);
    bool sound = hc_reader_finished(&reader) && take_table(&at, archive->pages, archive->page_width);
    archive->pages_start = at;
    sound = sound && take_table(&at, archive->references, hc_table_width(archive->count));
    archive->references_start = at;
    sound = sound && take_table(&at, index_size, 1);
    archive->index_start = at;
    return sound ? HC_OK : hc_fail_catalogue(chunks, error);
}

static hc_status open_plain(hc_archive *archive, const char *path, hc_error *error) {
    HC_TRY(hc_archive_file_open(&archive->file, path, error));
    if (archive->file.version == 1) return hc_archive1_open(&archive->old, &archive->file, error);
    HC_TRY(hc_chunks_open(&archive->chunks, &archive->file, error));
    return read_root(archive, error);
}

/* Its frames tell what it is, so it can do without its first chunk like any other. */
static hc_status open_with_parity(hc_archive *archive, hc_error *error) {
    uint8_t header[HC_ARCHIVE_HEADER_SIZE];
    hc_archive1_close(archive->old);
    hc_chunks_close(&archive->chunks);
    archive->old = NULL;
    memset(&archive->chunks, 0, sizeof archive->chunks);
    archive->file.version = HC_FORMAT_VERSION;
    HC_TRY(hc_chunks_open(&archive->chunks, &archive->file, error));
    hc_status status = hc_chunks_read(&archive->chunks, 0, sizeof header, header, error);
    if (status != HC_OK && status != HC_ERR_DAMAGED) return status;
    if (status == HC_OK) HC_TRY(hc_archive_file_judge(&archive->file, header, error));
    return read_root(archive, error);
}

hc_status hc_archive_open(hc_archive **archive, const char *path, hc_error *error) {
    hc_archive *self = *archive = calloc(1, sizeof *self);
    if (!self) return hc_fail_memory(error);
    hc_status status = open_plain(self, path, error);
    if (status != HC_OK && status != HC_ERR_MEMORY && hc_archive_file_find_parity(&self->file))
        status = open_with_parity(self, error);
    if (self->old) self->count = hc_archive1_count(self->old);
    if (status == HC_OK) return HC_OK;
    hc_archive_close(self);
    *archive = NULL;
    return status;
}

uint64_t hc_archive_healed(const hc_archive *archive) { return archive->chunks.healed; }

hc_status hc_archive_inspect(hc_archive *archive, bool whole, hc_file_state *state, hc_error *error) {
    const hc_archive_file *file = &archive->file;
    *state = (hc_file_state){file->plan.percent, .damaged = archive->chunks.healed};
    if (state->parity) {
        state->parity_size = hc_parity_file_size(&file->plan, file->chunks_size) - file->chunks_size;
        state->burst = hc_parity_burst(&file->plan);
        state->places = hc_parity_places(&file->plan);
    }
    if (!whole) return HC_OK;
    hc_copies copies = hc_archive_file_copies(file);
    hc_healer *healer = hc_healer_create(&copies);
    hc_status status = healer ? hc_healer_survey(healer, state, error) : hc_fail_memory(error);
    hc_healer_free(healer);
    return status;
}

void hc_archive_close(hc_archive *archive) {
    if (!archive) return;
    hc_archive1_close(archive->old);
    for (size_t i = 0; i < CACHED_PAGES; i++) hc_page_close(archive->cache[i]);
    hc_chunks_close(&archive->chunks);
    HC_ARRAY_FREE(&archive->candidates);
    hc_archive_file_close(&archive->file);
    free(archive);
}

unsigned hc_archive_version(const hc_archive *archive) { return archive->file.version; }
uint64_t hc_archive_count(const hc_archive *archive) { return archive->count; }
uint64_t hc_archive_size(const hc_archive *archive) { return archive->file.size; }
void hc_archive_expect_order(hc_archive *archive, bool in_order) { archive->chunks.in_order = in_order; }

static hc_status check_id(const hc_archive *archive, uint64_t id, hc_error *error) {
    if (id && id <= archive->count) return HC_OK;
    return hc_fail(error, HC_ERR_NOT_FOUND, "%s has no item %" PRIu64, archive->file.path, id);
}

/* The page lasts until another is asked for. */
static hc_status get_page(hc_archive *archive, uint64_t number, hc_page **page, hc_error *error) {
    hc_page **slot = &archive->cache[number % (archive->chunks.in_order ? CACHED_IN_ORDER : CACHED_PAGES)];
    uint64_t before = number * HC_PAGE_ITEMS, start;
    if (archive->current && archive->current != slot && *archive->current) hc_page_rest(*archive->current);
    archive->current = slot;
    if (!*slot || !hc_page_has(*slot, before + 1)) {
        HC_TRY(hc_chunks_number(&archive->chunks, archive->pages_start + number * archive->page_width,
                                archive->page_width, &start, error));
        hc_page_close(*slot);
        size_t count = hc_min(archive->count - before, HC_PAGE_ITEMS);
        HC_TRY(hc_page_open(slot, &archive->chunks, start, before + 1, count, error));
    }
    *page = *slot;
    return HC_OK;
}

hc_status hc_archive_item(hc_archive *archive, uint64_t id, bool named, hc_item *item, hc_u64s *leans,
                          hc_error *error) {
    hc_page *page;
    if (leans) leans->count = 0;
    HC_TRY(check_id(archive, id, error));
    if (archive->old)
        return hc_archive1_item(archive->old, id, item)
                   ? HC_OK
                   : hc_fail_archive(&archive->file, "damaged (its directory makes no sense)", error);
    HC_TRY(get_page(archive, (id - 1) / HC_PAGE_ITEMS, &page, error));
    return hc_page_item(page, id, named, item, leans, error);
}

hc_status hc_archive_find(hc_archive *archive, const char *name, uint64_t *id, hc_error *error) {
    *id = archive->old ? hc_archive1_find(archive->old, name) : 0;
    if (archive->old) return HC_OK;
    HC_TRY(hc_index_search(&archive->chunks, archive->index_start, archive->references_start - archive->index_start,
                           archive->pages, hc_text_bytes(name), &archive->candidates, error));
    /* A damaged page matters only if no other has the name. */
    hc_status worst = HC_OK;
    for (size_t i = 0; i < archive->candidates.count && !*id; i++) {
        hc_page *page;
        hc_status status = get_page(archive, archive->candidates.at[i], &page, error);
        if (status == HC_OK) status = hc_page_find(page, hc_text_bytes(name), id, error);
        if (status != HC_OK) worst = status;
    }
    return *id ? HC_OK : worst;
}

hc_status hc_archive_next_reference(hc_archive *archive, uint64_t after, uint64_t *id, hc_error *error) {
    *id = archive->old ? hc_archive1_next_reference(archive->old, after) : 0;
    size_t width = hc_table_width(archive->count);
    for (uint64_t low = 0, high = archive->references; low < high;) {
        uint64_t middle = low + (high - low) / 2, found;
        HC_TRY(hc_chunks_number(&archive->chunks, archive->references_start + middle * width, width, &found, error));
        if (found > archive->count) return hc_fail_catalogue(&archive->chunks, error);
        if (found > after) {
            *id = found;
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return HC_OK;
}

hc_status hc_archive_read(hc_archive *archive, uint64_t id, uint64_t offset, size_t size, uint8_t *out,
                          hc_error *error) {
    hc_page *page;
    HC_TRY(check_id(archive, id, error));
    if (archive->old) return hc_archive1_read(archive->old, id, offset, size, out, error);
    HC_TRY(get_page(archive, (id - 1) / HC_PAGE_ITEMS, &page, error));
    return hc_page_read(page, id, offset, size, out, error);
}

hc_status hc_archive_check_index(hc_archive *archive, hc_error *error) {
    uint8_t byte;
    for (uint64_t at = archive->index_start; at < archive->chunks.size; at += HC_CHUNK_CONTENT)
        HC_TRY(hc_chunks_read(&archive->chunks, at, 1, &byte, error));
    return HC_OK;
}
