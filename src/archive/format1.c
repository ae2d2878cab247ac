#include "archive/format1.h"

#include "archive/layout.h"
#include "base/files.h"
#include "base/names.h"
#include "base/reader.h"
#include "codecs/codec.h"

#define HEADER_SIZE 9
#define CHUNK_SIZE HC_CHUNK_SIZE_1
#define CHECKSUM_SIZE 8
#define FOOTER_SIZE 4
/* The most that an item can add to a column of the directory. */
#define MOST_PER_ITEM 2048
#define NO_CHUNK UINT64_MAX

enum { NUMBERS, TEXT, DIGESTS, COLUMNS };

typedef struct {
    size_t item; /* where it starts in `items`; the next one's start is its end */
    hc_bytes numbers;
    hc_bytes text;
    uint64_t start; /* of the rest of the object, in the content */
    uint64_t size;
    hc_epoch tip; /* of a reference's cohort, as far as the directory has been read */
    bool is_reference;
} entry;

struct hc_archive1 {
    const hc_archive_file *file;
    uint64_t content_size;
    HC_ARRAY(entry) entries;
    hc_buffer items; /* as hc_item_write() gives them */
    hc_names names;
    hc_buffer columns[COLUMNS];
    uint64_t chunk_index;
    uint8_t chunk[CHUNK_SIZE + CHECKSUM_SIZE];
};

static hc_status load_chunk(hc_archive1 *archive, uint64_t index, hc_error *error) {
    if (archive->chunk_index == index) return HC_OK;
    archive->chunk_index = NO_CHUNK;
    uint64_t left = archive->content_size - index * CHUNK_SIZE, size = hc_min(left, CHUNK_SIZE);
    int code = hc_read_at(archive->file->fd, archive->chunk, size + CHECKSUM_SIZE,
                          HEADER_SIZE + index * (CHUNK_SIZE + CHECKSUM_SIZE));
    if (code) return hc_fail_system(error, code, "%s: cannot read it", archive->file->path);
    if (hc_chunk_checksum((hc_bytes){archive->chunk, size}, index, size == left) != hc_load64(archive->chunk + size))
        return hc_fail_archive(archive->file, size == left ? "truncated or damaged" : "damaged (a checksum fails)",
                               error);
    archive->chunk_index = index;
    return HC_OK;
}

static hc_status read_content(hc_archive1 *archive, uint64_t offset, size_t size, uint8_t *out, hc_error *error) {
    for (size_t done = 0, step; done < size; done += step, offset += step) {
        HC_TRY(load_chunk(archive, offset / CHUNK_SIZE, error));
        step = hc_min(size - done, CHUNK_SIZE - offset % CHUNK_SIZE);
        memcpy(out + done, archive->chunk + offset % CHUNK_SIZE, step);
    }
    return HC_OK;
}

static hc_status measure(hc_archive1 *archive, hc_error *error) {
    uint64_t rest = archive->file->size - HEADER_SIZE, chunks = hc_divide_up(rest, CHUNK_SIZE + CHECKSUM_SIZE);
    if (rest < FOOTER_SIZE + CHECKSUM_SIZE || rest - (chunks - 1) * (CHUNK_SIZE + CHECKSUM_SIZE) <= CHECKSUM_SIZE)
        return hc_fail_archive(archive->file, "truncated", error);
    archive->content_size = rest - CHECKSUM_SIZE * chunks;
    return HC_OK;
}

/* Reads one item and where its object is. `at` is where that starts in the content, and `end` where all must end. */
static bool read_entry(hc_archive1 *archive, hc_reader *columns, uint64_t *at, uint64_t end) {
    hc_reader *numbers = &columns[NUMBERS], *text = &columns[TEXT];
    hc_item item = {0};
    entry next = {.item = archive->items.size, .start = *at};
    if (!hc_item_set_flags(&item, hc_read_varint(numbers)) || item.removed || !item.legacy) return false;
    next.is_reference = item.kind == HC_KIND_REFERENCE;
    item.reference = hc_read_bounded(numbers, next.is_reference ? 0 : archive->entries.count);
    item.pooled = hc_read_bounded(numbers, next.is_reference || item.reference ? UINT64_C(1) << 40 : 0);
    item.manifest_size = hc_read_varint(numbers);
    item.size = hc_read_varint(numbers);
    item.residues = item.size - hc_read_bounded(numbers, item.size);
    item.records = hc_read_bounded(numbers, item.size);
    next.size = hc_read_bounded(numbers, end - *at);
    *at += next.size;

    hc_bytes name = hc_read_until(text, '\n');
    next.text.data = text->at;
    for (uint64_t lines = hc_read_bounded(numbers, text->left); lines; lines--)
        next.text.size += hc_read_until(text, '\n').size + 1;
    next.numbers = hc_read_sized(numbers);
    item.stored_size = next.numbers.size + next.text.size + next.size;
    item.checksum = hc_read_u64(&columns[DIGESTS]);
    if (next.is_reference) item.chain = hc_read_u64(&columns[DIGESTS]);
    if (numbers->failed || text->failed || !hc_item_set_name(&item, name) || item.manifest_size > item.stored_size ||
        (item.joins && !item.reference) || !hc_names_add(&archive->names, name))
        return false;

    entry *cohort = item.reference ? &archive->entries.at[item.reference - 1] : &next;
    if (item.reference && !cohort->is_reference) return false;
    item.before = cohort->tip;
    cohort->tip = hc_item_after(&item);
    hc_item_write(&item, NULL, &archive->items);
    HC_PUSH(&archive->entries, next);
    return !archive->entries.failed && !archive->items.failed;
}

static hc_status parse_directory(hc_archive1 *archive, hc_bytes directory, uint64_t objects_size, hc_error *error) {
    hc_reader reader = hc_reader_of(directory), columns[COLUMNS];
    hc_codec_context context = {0};
    uint64_t count = hc_read_varint(&reader), at = 0;
    for (size_t i = 0; i < COLUMNS; i++) {
        unsigned codec = (unsigned)hc_read_bounded(&reader, UINT8_MAX);
        /* Each item has eight bytes of checksum in the file, which bounds what a column can honestly claim. */
        uint64_t size = hc_read_bounded(&reader, hc_min(count, directory.size / 8) * MOST_PER_ITEM);
        hc_status status = hc_decode(codec, &context, hc_read_sized(&reader), size, 8, &archive->columns[i], error);
        if (status != HC_OK) hc_error_prefix(error, "%s", archive->file->path);
        HC_TRY(status);
        columns[i] = hc_reader_of(hc_buffer_bytes(&archive->columns[i]));
    }
    bool sound = hc_reader_finished(&reader);
    while (sound && archive->entries.count < count) sound = read_entry(archive, columns, &at, objects_size);
    if (archive->entries.failed || archive->items.failed || archive->names.failed) return hc_fail_memory(error);
    for (size_t i = 0; i < COLUMNS; i++) sound &= hc_reader_finished(&columns[i]);
    return sound && at == objects_size
               ? HC_OK
               : hc_fail_archive(archive->file, "damaged (its directory makes no sense)", error);
}

static hc_status read_directory(hc_archive1 *archive, hc_error *error) {
    uint8_t footer[FOOTER_SIZE];
    uint64_t end = archive->content_size - sizeof footer;
    HC_TRY(read_content(archive, end, sizeof footer, footer, error));
    uint64_t size = hc_load32(footer);
    if (size > end) return hc_fail_archive(archive->file, "damaged (its directory is out of place)", error);
    hc_buffer directory = {0};
    hc_status status = hc_buffer_resize(&directory, size) ? HC_OK : hc_fail_memory(error);
    if (status == HC_OK) status = read_content(archive, end - size, size, directory.data, error);
    if (status == HC_OK) status = parse_directory(archive, hc_buffer_bytes(&directory), end - size, error);
    hc_buffer_free(&directory);
    return status;
}

hc_status hc_archive1_open(hc_archive1 **archive, const hc_archive_file *file, hc_error *error) {
    hc_archive1 *self = *archive = calloc(1, sizeof *self);
    if (!self) return hc_fail_memory(error);
    self->file = file;
    self->chunk_index = NO_CHUNK;
    hc_status status = measure(self, error);
    if (status == HC_OK) status = read_directory(self, error);
    if (status == HC_OK) return HC_OK;
    hc_archive1_close(self);
    *archive = NULL;
    return status;
}

void hc_archive1_close(hc_archive1 *archive) {
    if (!archive) return;
    HC_ARRAY_FREE(&archive->entries);
    hc_buffer_free(&archive->items);
    hc_names_free(&archive->names);
    for (size_t i = 0; i < COLUMNS; i++) hc_buffer_free(&archive->columns[i]);
    free(archive);
}

uint64_t hc_archive1_count(const hc_archive1 *archive) { return archive->entries.count; }

bool hc_archive1_item(const hc_archive1 *archive, uint64_t id, hc_item *item) {
    size_t start = archive->entries.at[id - 1].item;
    size_t end = id < archive->entries.count ? archive->entries.at[id].item : archive->items.size;
    return hc_item_read((hc_bytes){archive->items.data + start, end - start}, id, item, NULL);
}

uint64_t hc_archive1_find(const hc_archive1 *archive, const char *name) {
    size_t index;
    return hc_names_find(&archive->names, hc_text_bytes(name), &index) ? index + 1 : 0;
}

uint64_t hc_archive1_next_reference(const hc_archive1 *archive, uint64_t after) {
    for (uint64_t index = after; index < archive->entries.count; index++)
        if (archive->entries.at[index].is_reference) return index + 1;
    return 0;
}

hc_status hc_archive1_read(hc_archive1 *archive, uint64_t id, uint64_t offset, size_t size, uint8_t *out,
                           hc_error *error) {
    const entry *object = &archive->entries.at[id - 1];
    const hc_bytes hoisted[] = {object->numbers, object->text};
    for (size_t i = 0; i < HC_COUNT_OF(hoisted); i++) {
        size_t skipped = hc_min(offset, hoisted[i].size), step = hc_min(size, hoisted[i].size - skipped);
        if (step) memcpy(out, hoisted[i].data + skipped, step);
        out += step;
        size -= step;
        offset -= skipped;
    }
    if (offset > object->size || size > object->size - offset) return hc_fail_damaged(error, "manifest");
    return read_content(archive, object->start + offset, size, out, error);
}
