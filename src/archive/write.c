#include "archive/archive.h"
#include "archive/layout.h"
#include "codecs/codec.h"

/* Every opening decodes the directory, and the text codec takes about a second for this much. */
#define MOST_TEXT_CODED ((size_t)512 << 10)

struct hc_archive_writer {
    hc_output output;
    hc_buffer chunk;
    uint64_t chunks;
    uint64_t count;
    uint64_t appended; /* to the current object */
    hc_buffer numbers; /* hoisted from it */
    hc_buffer text;
    hc_buffer columns[HC_COLUMNS];
};

static hc_status emit(const hc_archive_writer *writer, const void *data, size_t size, hc_error *error) {
    int code = writer->output.write(writer->output.user, data, size);
    return code ? hc_fail_system(error, code, "cannot write the output") : HC_OK;
}

hc_status hc_archive_create(hc_archive_writer **writer, const hc_output *output, hc_error *error) {
    *writer = calloc(1, sizeof **writer);
    if (!*writer) return hc_fail_memory(error);
    (*writer)->output = *output;
    return HC_OK;
}

void hc_archive_writer_free(hc_archive_writer *writer) {
    if (!writer) return;
    hc_buffer_free(&writer->chunk);
    hc_buffer_free(&writer->numbers);
    hc_buffer_free(&writer->text);
    for (size_t i = 0; i < HC_COLUMNS; i++) hc_buffer_free(&writer->columns[i]);
    free(writer);
}

static hc_status end_chunk(hc_archive_writer *writer, bool last, hc_error *error) {
    hc_buffer *chunk = &writer->chunk;
    if (writer->chunks == 0) {
        char header[HC_ARCHIVE_HEADER_SIZE] = HC_ARCHIVE_MAGIC;
        header[HC_ARCHIVE_HEADER_SIZE - 1] = HC_FORMAT_VERSION;
        HC_TRY(emit(writer, header, sizeof header, error));
    }
    hc_buffer_put_u64(chunk, hc_chunk_checksum(hc_buffer_bytes(chunk), writer->chunks++, last));
    HC_TRY(hc_buffer_status(chunk, error));
    HC_TRY(emit(writer, chunk->data, chunk->size, error));
    chunk->size = 0;
    return HC_OK;
}

void hc_archive_hoist(hc_archive_writer *writer, hc_bytes numbers, hc_bytes text) {
    hc_buffer_append(&writer->numbers, numbers.data, numbers.size);
    hc_buffer_append(&writer->text, text.data, text.size);
}

hc_status hc_archive_append(hc_archive_writer *writer, hc_bytes bytes, hc_error *error) {
    writer->appended += bytes.size;
    for (size_t done = 0, step; done < bytes.size; done += step) {
        if (writer->chunk.size == HC_CHUNK_SIZE) HC_TRY(end_chunk(writer, false, error));
        step = hc_min(bytes.size - done, HC_CHUNK_SIZE - writer->chunk.size);
        hc_buffer_append(&writer->chunk, bytes.data + done, step);
    }
    return hc_buffer_status(&writer->chunk, error);
}

hc_status hc_archive_add(hc_archive_writer *writer, const hc_item *item, hc_error *error) {
    hc_buffer *numbers = &writer->columns[HC_COLUMN_NUMBERS], *text = &writer->columns[HC_COLUMN_TEXT],
              *digests = &writer->columns[HC_COLUMN_DIGESTS];
    uint64_t lines = 0;
    for (size_t i = 0; i < writer->text.size; i++) lines += writer->text.data[i] == '\n';
    const uint64_t fields[] = {hc_item_flags(item), item->reference,  item->pooled,
                               item->manifest_size, item->size,       item->size - item->residues,
                               item->records,       writer->appended, lines};
    for (size_t i = 0; i < HC_COUNT_OF(fields); i++) hc_buffer_put_varint(numbers, fields[i]);
    hc_buffer_put_sized(numbers, hc_buffer_bytes(&writer->numbers));
    hc_buffer_append(text, item->name, strlen(item->name));
    hc_buffer_put_byte(text, '\n');
    hc_buffer_append(text, writer->text.data, writer->text.size);
    hc_buffer_put_u64(digests, item->checksum);
    if (item->kind == HC_KIND_REFERENCE) hc_buffer_put_u64(digests, item->chain);

    writer->count++;
    writer->appended = writer->numbers.size = writer->text.size = 0;
    bool failed = numbers->failed || text->failed || digests->failed || writer->numbers.failed || writer->text.failed;
    return failed ? hc_fail_memory(error) : HC_OK;
}

static hc_status put_column(hc_buffer *directory, hc_bytes column, hc_codec_id codec, hc_error *error) {
    hc_codec_context context = {0};
    hc_buffer coded = {0};
    hc_status status = hc_encode(codec, &context, (hc_symbols){column.data, column.size, 8}, &coded, error);
    bool smaller = coded.size < column.size;
    hc_buffer_put_varint(directory, smaller ? codec : HC_CODEC_RAW);
    hc_buffer_put_varint(directory, column.size);
    hc_buffer_put_sized(directory, smaller ? hc_buffer_bytes(&coded) : column);
    hc_buffer_free(&coded);
    return status;
}

hc_status hc_archive_finish(hc_archive_writer *writer, hc_error *error) {
    hc_buffer directory = {0};
    hc_status status = HC_OK;
    hc_buffer_put_varint(&directory, writer->count);
    for (size_t i = 0; i < HC_COLUMNS && status == HC_OK; i++) {
        hc_bytes column = hc_buffer_bytes(&writer->columns[i]);
        hc_codec_id codec = column.size <= MOST_TEXT_CODED ? HC_CODEC_TEXT : HC_CODEC_ZSTD;
        status = put_column(&directory, column, i == HC_COLUMN_DIGESTS ? HC_CODEC_RAW : codec, error);
    }
    uint32_t size = (uint32_t)directory.size; /* no column is past HC_CODEC_MAX_SIZE */
    hc_buffer_append(&directory, &size, sizeof size);
    if (status == HC_OK) status = hc_buffer_status(&directory, error);
    if (status == HC_OK) status = hc_archive_append(writer, hc_buffer_bytes(&directory), error);
    if (status == HC_OK) status = end_chunk(writer, true, error);
    hc_buffer_free(&directory);
    return status;
}
