/* Objects go out as they come, and a page follows the objects of its items. */
#include "archive/archive.h"
#include "archive/bodies.h"
#include "archive/index.h"
#include "archive/leans.h"
#include "archive/texts.h"

struct hc_archive_writer {
    hc_chunk_writer chunks;
    hc_parity_writer *parity; /* may be NULL */
    uint64_t count;
    uint64_t appended; /* to the current object */
    hc_buffer held;    /* all of that, while it is small */

    uint64_t objects_start; /* of the open page */
    hc_row rows[HC_PAGE_ITEMS];
    hc_small_body bodies[HC_PAGE_ITEMS];
    hc_texts names, titles, patterns;
    hc_lean_writer *leans;
    hc_buffer digests;

    hc_u64s page_starts, references;
    hc_index_writer index;
    hc_buffer head, coded;
};

/* As few as can be, and of one size. */
static uint64_t span_for(unsigned percent, uint64_t expected) {
    return expected ? hc_divide_up(expected, hc_divide_up(expected, hc_parity_longest_span(percent))) : 0;
}

hc_status hc_archive_create(hc_archive_writer **writer, const hc_output *output, hc_protection parity,
                            hc_error *error) {
    if (parity.percent > HC_PARITY_MAX)
        return hc_fail(error, HC_ERR_ARGUMENT, "parity can be %d percent at most", HC_PARITY_MAX);
    unsigned percent = (unsigned)parity.percent;
    hc_archive_writer *self = *writer = calloc(1, sizeof *self);
    if (!self) return hc_fail_memory(error);
    uint8_t header[HC_ARCHIVE_HEADER_SIZE] = HC_ARCHIVE_MAGIC;
    header[HC_MAGIC_SIZE] = HC_FORMAT_VERSION;
    header[HC_MAGIC_SIZE + 1] = percent ? HC_FEATURE_PARITY : 0;
    if (percent)
        self->parity = hc_parity_writer_create(percent, span_for(percent, parity.expected), parity.workers, *output);
    self->chunks.output = self->parity ? hc_parity_writer_input(self->parity) : *output;
    self->objects_start = sizeof header;
    self->leans = hc_lean_writer_create();
    hc_status status = self->leans && (self->parity || !percent)
                           ? hc_chunks_write(&self->chunks, (hc_bytes){header, sizeof header}, error)
                           : hc_fail_memory(error);
    if (status == HC_OK) return HC_OK;
    hc_archive_writer_free(self);
    *writer = NULL;
    return status;
}

void hc_archive_writer_free(hc_archive_writer *writer) {
    if (!writer) return;
    hc_buffer *buffers[] = {&writer->chunks.pending, &writer->held,    &writer->names.bytes, &writer->titles.bytes,
                            &writer->patterns.bytes, &writer->digests, &writer->head,        &writer->coded};
    for (size_t i = 0; i < HC_COUNT_OF(buffers); i++) hc_buffer_free(buffers[i]);
    hc_lean_writer_free(writer->leans);
    hc_parity_writer_free(writer->parity);
    HC_ARRAY_FREE(&writer->page_starts);
    HC_ARRAY_FREE(&writer->references);
    hc_index_writer_free(&writer->index);
    free(writer);
}

/* Writes a buffer from `start` on, and empties it. */
static hc_status drain(hc_archive_writer *writer, hc_buffer *buffer, size_t start, hc_error *error) {
    size_t size = buffer->size;
    buffer->size = 0;
    HC_TRY(hc_buffer_status(buffer, error));
    return size > start ? hc_chunks_write(&writer->chunks, (hc_bytes){buffer->data + start, size - start}, error)
                        : HC_OK;
}

hc_status hc_archive_append(hc_archive_writer *writer, hc_bytes bytes, hc_error *error) {
    writer->appended += bytes.size;
    if (writer->appended <= HC_SMALL_OBJECT) {
        hc_buffer_append(&writer->held, bytes.data, bytes.size);
        return hc_buffer_status(&writer->held, error);
    }
    HC_TRY(drain(writer, &writer->held, 0, error));
    return hc_chunks_write(&writer->chunks, bytes, error);
}

static hc_status code_section(hc_archive_writer *writer, unsigned section, hc_error *error) {
    size_t count = writer->names.count;
    if (section == HC_SECTION_LEANS)
        return hc_leans_finish(writer->leans, &writer->coded) ? HC_OK : hc_fail_memory(error);
    hc_coder coder = hc_coder_encoding(&writer->coded);
    if (section == HC_SECTION_NAMES) HC_TRY(hc_names_code(&coder, count, &writer->names, error));
    if (section == HC_SECTION_TITLES) HC_TRY(hc_titles_code(&coder, count, &writer->names, &writer->titles, error));
    if (section == HC_SECTION_FILES) HC_TRY(hc_patterns_code(&coder, count, &writer->patterns, error));
    if (section == HC_SECTION_NUMBERS && !hc_rows_code(&coder, writer->rows, count)) return hc_fail_memory(error);
    if (section == HC_SECTION_BODIES) hc_bodies_code(&coder, writer->rows, count, writer->bodies);
    hc_coder_finish(&coder);
    return HC_OK;
}

static hc_status write_page(hc_archive_writer *writer, hc_error *error) {
    HC_PUSH(&writer->page_starts, writer->chunks.size);
    hc_buffer_put_varint(&writer->head, writer->chunks.size - writer->objects_start);
    for (unsigned section = 0; section < HC_SECTIONS; section++) {
        size_t start = writer->coded.size;
        HC_TRY(code_section(writer, section, error));
        hc_buffer_put_varint(&writer->head, writer->coded.size - start);
    }
    HC_TRY(drain(writer, &writer->head, 0, error));
    HC_TRY(drain(writer, &writer->coded, 0, error));
    HC_TRY(drain(writer, &writer->digests, 0, error));
    hc_texts_clear(&writer->names);
    hc_texts_clear(&writer->titles);
    hc_texts_clear(&writer->patterns);
    writer->objects_start = writer->chunks.size;
    return HC_OK;
}

static hc_status add_item(hc_archive_writer *writer, const hc_item *item, const hc_u64s *leans, hc_error *error) {
    size_t index = writer->names.count;
    hc_row *row = &writer->rows[index];
    hc_bytes name = hc_text_bytes(item->name);
    *row = hc_row_of(item);
    if (hc_row_kept(row)) memcpy(writer->bodies[index].bytes, writer->held.data, hc_row_kept(row));
    HC_TRY(drain(writer, &writer->held, hc_row_kept(row), error));

    hc_texts_add(&writer->names, name);
    hc_texts_add(&writer->titles, hc_item_title(item));
    uint8_t room[HC_PATTERN_MAX];
    hc_texts_add(&writer->patterns, hc_filename_pattern(&item->file, item->name, room));
    if (!item->removed) hc_index_add(&writer->index, writer->page_starts.count, name);
    hc_buffer_put_u64(&writer->digests, item->checksum);
    if (row->is_reference) {
        hc_buffer_put_u64(&writer->digests, item->chain);
        HC_PUSH(&writer->references, item->id);
    }
    if (!hc_leans_add(writer->leans, item->id, row, leans) || writer->names.bytes.failed ||
        writer->titles.bytes.failed || writer->patterns.bytes.failed)
        return hc_fail_memory(error);
    return index + 1 == HC_PAGE_ITEMS ? write_page(writer, error) : HC_OK;
}

hc_status hc_archive_add(hc_archive_writer *writer, const hc_item *item, const hc_u64s *leans, hc_error *error) {
    static const hc_u64s none = {0};
    if (!leans) leans = &none;
    hc_item stored = *item, checked;
    stored.stored_size = writer->appended;
    hc_row row = hc_row_of(&stored);
    if (item->id != writer->count + 1 || !item->name[0] || item->title_size > HC_TITLE_MAX ||
        !hc_row_to_item(&row, item->id, &checked) || !hc_leans_fit(item, leans))
        return hc_fail(error, HC_ERR_ARGUMENT, "'%s' cannot be the next item of a .hec file", item->name);
    writer->count++;
    writer->appended = 0;
    return add_item(writer, &stored, leans, error);
}

static void put_table(hc_buffer *out, const hc_u64s *numbers, uint64_t most) {
    for (size_t i = 0; i < numbers->count; i++) hc_buffer_append(out, &numbers->at[i], hc_table_width(most));
}

hc_status hc_archive_finish(hc_archive_writer *writer, hc_error *error) {
    hc_buffer *tail = &writer->coded;
    if (writer->names.count) HC_TRY(write_page(writer, error));
    if (writer->page_starts.failed || writer->references.failed ||
        !hc_index_finish(&writer->index, writer->page_starts.count, tail))
        return hc_fail_memory(error);
    size_t index_size = tail->size, width = hc_table_width(writer->chunks.size);
    put_table(tail, &writer->references, writer->count);
    put_table(tail, &writer->page_starts, writer->chunks.size);

    size_t root_start = tail->size;
    const uint64_t later_sections = 0;
    const uint64_t root[] = {later_sections, writer->count, writer->references.count, width, index_size};
    for (size_t i = 0; i < HC_COUNT_OF(root); i++) hc_buffer_put_varint(tail, root[i]);
    hc_buffer_put_byte(tail, (uint8_t)(tail->size - root_start));
    HC_TRY(drain(writer, tail, 0, error));
    HC_TRY(hc_chunks_finish(&writer->chunks, error));
    int code = writer->parity ? hc_parity_writer_finish(writer->parity) : 0;
    return code ? hc_fail_system(error, code, "cannot write the output") : HC_OK;
}
