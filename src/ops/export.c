#include "ops/export.h"

#include "base/sort.h"
#include "ops/block.h"

/* Hoisting saves some tens of bytes, which is nothing to an object larger than this. */
#define SMALL_OBJECT ((size_t)64 << 10)

static hc_status append(void *user, hc_bytes bytes, hc_error *error) {
    hc_exporter *self = user;
    if (!self->large && self->held.size + bytes.size <= SMALL_OBJECT) {
        hc_buffer_append(&self->held, bytes.data, bytes.size);
        return hc_buffer_status(&self->held, error);
    }
    HC_TRY(hc_archive_append(self->writer, hc_buffer_bytes(&self->held), error));
    self->held.size = 0;
    self->large = true;
    return hc_archive_append(self->writer, bytes, error);
}

/* Hoists the descriptor of a lone block and its CTRL and HDR, as far as they are raw. Returns how many bytes. */
static size_t hoist(hc_archive_writer *writer, hc_bytes block) {
    hc_descriptor descriptor;
    hc_error ignored;
    if (hc_descriptor_read(block, block.size, &descriptor, &ignored) != HC_OK) return 0;
    const hc_stream_entry *ctrl = &descriptor.streams[HC_STREAM_CTRL], *hdr = &descriptor.streams[HC_STREAM_HDR];
    hc_bytes numbers = {block.data, ctrl->codec == HC_CODEC_RAW ? hdr->offset : ctrl->offset};
    hc_bytes text = {block.data + hdr->offset,
                     ctrl->codec == HC_CODEC_RAW && hdr->codec == HC_CODEC_RAW ? hdr->size : 0};
    if (text.size > HC_MOST_HOISTED || numbers.size > HC_MOST_HOISTED ||
        (text.size && text.data[text.size - 1] != '\n'))
        return 0;
    hc_archive_hoist(writer, numbers, text);
    return numbers.size + text.size;
}

static hc_status add(void *user, const hc_item *item, hc_error *error) {
    hc_exporter *self = user;
    hc_bytes rest = hc_buffer_bytes(&self->held);
    size_t hoisted = rest.size && !item->manifest_size ? hoist(self->writer, rest) : 0;
    if (rest.size) HC_TRY(hc_archive_append(self->writer, (hc_bytes){rest.data + hoisted, rest.size - hoisted}, error));
    self->held.size = 0;
    self->large = false;
    return hc_archive_add(self->writer, item, error);
}

hc_status hc_exporter_open(hc_exporter *exporter, const hc_output *output, hc_error *error) {
    *exporter = (hc_exporter){0};
    return hc_archive_create(&exporter->writer, output, error);
}

hc_destination hc_exporter_destination(hc_exporter *exporter, const char *task) {
    return (hc_destination){{append, exporter}, add, task};
}

void hc_exporter_close(hc_exporter *exporter) {
    hc_archive_writer_free(exporter->writer);
    hc_buffer_free(&exporter->held);
}

static hc_status list_wanted(hc_store *store, const char *const *names, size_t count, hc_u64s *ids, hc_error *error) {
    if (!HC_RESERVE(ids, 4 * count + 1)) return hc_fail_memory(error);
    for (size_t i = 0; i < count; i++) {
        hc_item item;
        HC_TRY(hc_shelf_named(store, names[i], &item, error));
        ids->at[ids->count++] = item.id;
        if (item.reference) ids->at[ids->count++] = item.reference;
    }
    hc_sort(ids->at, ids->at + ids->count, ids->count, 0);
    return HC_OK;
}

static hc_status export_items(hc_store *store, const char *const *names, size_t count, const hc_output *output,
                              hc_error *error) {
    hc_u64s ids = {0};
    hc_exporter exporter;
    hc_destination to = hc_exporter_destination(&exporter, "exporting");
    hc_status status = hc_exporter_open(&exporter, output, error);
    if (status == HC_OK && names) status = list_wanted(store, names, count, &ids, error);
    if (status == HC_OK) status = hc_rewrite(store, names ? &ids : NULL, &to, error);
    if (status == HC_OK) status = hc_archive_finish(exporter.writer, error);
    hc_exporter_close(&exporter);
    HC_ARRAY_FREE(&ids);
    return status;
}

hc_status hc_export(hc_store *store, const char *const *names, size_t count, const hc_output *output, hc_error *error) {
    hc_store *session;
    HC_TRY(hc_begin_reading(store, &session, error));
    return hc_end_reading(session, export_items(session, names, count, output, error));
}
