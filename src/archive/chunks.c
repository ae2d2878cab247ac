#include "archive/chunks.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/files.h"

/* Long reads and all writes take so many chunks in one call of the system. */
#define RUN_CHUNKS 16
#define WRITTEN_CHUNKS 128
#define CACHED_IN_ORDER 32

static hc_status flush(hc_chunk_writer *writer, hc_error *error) {
    HC_TRY(hc_buffer_status(&writer->pending, error));
    int code = writer->output.write(writer->output.user, writer->pending.data, writer->pending.size);
    writer->pending.size = 0;
    return code ? hc_fail_system(error, code, "cannot write the output") : HC_OK;
}

static size_t open_size(const hc_chunk_writer *writer) { return writer->size - writer->sealed * HC_CHUNK_CONTENT; }

static hc_status seal(hc_chunk_writer *writer, bool last, hc_error *error) {
    hc_buffer *pending = &writer->pending;
    HC_TRY(hc_buffer_status(pending, error));
    hc_bytes chunk = {pending->data + pending->size - open_size(writer), open_size(writer)};
    uint32_t checksum = (uint32_t)hc_chunk_checksum(chunk, writer->sealed++, last);
    hc_buffer_append(pending, &checksum, sizeof checksum);
    return last || writer->sealed % WRITTEN_CHUNKS == 0 ? flush(writer, error) : HC_OK;
}

hc_status hc_chunks_write(hc_chunk_writer *writer, hc_bytes bytes, hc_error *error) {
    for (size_t done = 0, step; done < bytes.size; done += step) {
        if (open_size(writer) == HC_CHUNK_CONTENT) HC_TRY(seal(writer, false, error));
        step = hc_min(bytes.size - done, HC_CHUNK_CONTENT - open_size(writer));
        hc_buffer_append(&writer->pending, bytes.data + done, step);
        writer->size += step;
    }
    return hc_buffer_status(&writer->pending, error);
}

hc_status hc_chunks_finish(hc_chunk_writer *writer, hc_error *error) { return seal(writer, true, error); }

hc_status hc_chunks_open(hc_chunk_reader *reader, const hc_archive_file *file, hc_error *error) {
    reader->file = file;
    reader->count = hc_divide_up(file->chunks_size, HC_CHUNK_SIZE);
    reader->size = file->chunks_size - reader->count * sizeof(uint32_t);
    bool cut = file->chunks_size - (reader->count - 1) * HC_CHUNK_SIZE <= sizeof(uint32_t);
    return cut || reader->size <= HC_ARCHIVE_HEADER_SIZE ? hc_fail_archive(file, "truncated", error) : HC_OK;
}

void hc_chunks_close(hc_chunk_reader *reader) {
    for (size_t i = 0; i < HC_CACHED_CHUNKS; i++) free(reader->cache[i].bytes);
    hc_buffer_free(&reader->run);
    hc_healer_free(reader->healer);
}

static hc_status heal(hc_chunk_reader *reader, uint64_t index, uint8_t *chunk, size_t size, hc_error *error) {
    const hc_archive_file *file = reader->file;
    bool healed = false;
    if (file->plan.percent) {
        hc_copies copies = hc_archive_file_copies(file);
        if (!reader->healer && !(reader->healer = hc_healer_create(&copies))) return hc_fail_memory(error);
        HC_TRY(hc_heal_chunk(reader->healer, index, chunk, &healed, error));
    }
    reader->healed += healed ? size : 0;
    if (healed) return HC_OK;
    char why[96];
    uint64_t start = hc_parity_offset(&file->plan, index * HC_CHUNK_SIZE);
    (void)snprintf(why, sizeof why, "damaged (a checksum fails in bytes %" PRIu64 " to %" PRIu64 ")", start,
                   start + HC_CHUNK_SIZE - 1);
    return hc_fail_archive(file, index + 1 == reader->count ? "truncated or damaged" : why, error);
}

/* Reads whole chunks of one span as they lie in the file, and checks them. Parity stands in for a bad sector too. */
static hc_status fetch(hc_chunk_reader *reader, uint64_t first, size_t count, uint8_t *out, hc_error *error) {
    const hc_archive_file *file = reader->file;
    uint64_t start = first * HC_CHUNK_SIZE, size = hc_min(count * HC_CHUNK_SIZE, file->chunks_size - start);
    int code = hc_read_at(file->fd, out, size, hc_parity_offset(&file->plan, start));
    if (code && !file->plan.percent) return hc_fail_system(error, code, "%s: cannot read it", file->path);
    for (uint64_t index = first, at = 0; at < size; index++, at += HC_CHUNK_SIZE) {
        hc_bytes chunk = {out + at, hc_min(size - at, HC_CHUNK_SIZE) - sizeof(uint32_t)};
        if (code ||
            (uint32_t)hc_chunk_checksum(chunk, index, index + 1 == reader->count) != hc_load32(chunk.data + chunk.size))
            HC_TRY(heal(reader, index, out + at, chunk.size + sizeof(uint32_t), error));
    }
    return HC_OK;
}

static uint64_t left_in_span(const hc_chunk_reader *reader, uint64_t index) {
    uint64_t chunks = reader->file->plan.span / HC_CHUNK_SIZE;
    return chunks ? chunks - index % chunks : UINT64_MAX;
}

static hc_status read_cached(hc_chunk_reader *reader, uint64_t offset, size_t size, uint8_t *out, hc_error *error) {
    uint64_t index = offset / HC_CHUNK_CONTENT;
    __typeof__(&reader->cache[0]) slot =
        &reader->cache[index % (reader->in_order ? CACHED_IN_ORDER : HC_CACHED_CHUNKS)];
    if (!slot->bytes && !(slot->bytes = malloc(HC_CHUNK_SIZE))) return hc_fail_memory(error);
    if (slot->number != index + 1) {
        slot->number = 0;
        HC_TRY(fetch(reader, index, 1, slot->bytes, error));
        slot->number = index + 1;
    }
    memcpy(out, slot->bytes + offset % HC_CHUNK_CONTENT, size);
    return HC_OK;
}

/* Chunks that are wanted whole pass the cache by. */
static hc_status read_run(hc_chunk_reader *reader, uint64_t first, size_t count, uint8_t *out, hc_error *error) {
    if (!hc_buffer_resize(&reader->run, count * HC_CHUNK_SIZE)) return hc_fail_memory(error);
    HC_TRY(fetch(reader, first, count, reader->run.data, error));
    for (size_t i = 0; i < count; i++)
        memcpy(out + i * HC_CHUNK_CONTENT, reader->run.data + i * HC_CHUNK_SIZE, HC_CHUNK_CONTENT);
    return HC_OK;
}

static bool holds(const hc_chunk_reader *reader, uint64_t offset, uint64_t size) {
    return offset <= reader->size && size <= reader->size - offset;
}

hc_status hc_chunks_read(hc_chunk_reader *reader, uint64_t offset, size_t size, uint8_t *out, hc_error *error) {
    if (!holds(reader, offset, size)) return hc_fail_catalogue(reader, error);
    for (size_t done = 0, step; done < size; done += step, offset += step) {
        size_t within = offset % HC_CHUNK_CONTENT, whole = hc_min((size - done) / HC_CHUNK_CONTENT, RUN_CHUNKS);
        whole = hc_min(whole, left_in_span(reader, offset / HC_CHUNK_CONTENT));
        if (within == 0 && whole) {
            step = whole * HC_CHUNK_CONTENT;
            HC_TRY(read_run(reader, offset / HC_CHUNK_CONTENT, whole, out + done, error));
        } else {
            step = hc_min(size - done, HC_CHUNK_CONTENT - within);
            HC_TRY(read_cached(reader, offset, step, out + done, error));
        }
    }
    return HC_OK;
}

hc_status hc_chunks_load(hc_chunk_reader *reader, uint64_t offset, uint64_t size, hc_buffer *out, hc_error *error) {
    if (!holds(reader, offset, size)) return hc_fail_catalogue(reader, error);
    if (!hc_buffer_resize(out, size)) return hc_fail_memory(error);
    return hc_chunks_read(reader, offset, size, out->data, error);
}

hc_status hc_chunks_number(hc_chunk_reader *reader, uint64_t offset, size_t width, uint64_t *number, hc_error *error) {
    *number = 0;
    return hc_chunks_read(reader, offset, width, (uint8_t *)number, error);
}
