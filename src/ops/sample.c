/* Records and regions. Opening reads the headers; a region decodes the blocks it lies in, which are then kept a while.
 */
#include "base/names.h"
#include "base/sort.h"
#include "fastx/region.h"
#include "fastx/residues.h"
#include "ops/decoder.h"

/* With the encoder's size of block, about a megabyte each. */
#define KEPT_BLOCKS 96
/* Their names are held in memory, at some fifty bytes each. */
#define MOST_RECORDS 500000000

typedef struct {
    size_t index;
    uint64_t last_used; /* 0 if the slot is empty */
    hc_alphabet alphabet;
    hc_sequence sequence;
} kept_block;

struct hc_sample {
    hc_decoder *decoder;
    hc_names names;
    hc_u64s starts; /* of each record among the file's residues, and then their end */
    uint64_t block_start;
    uint64_t clock;
    kept_block kept[KEPT_BLOCKS];
    hc_buffer residues;
};

static void add_record(void *user, hc_bytes header, uint64_t offset) {
    hc_sample *sample = user;
    (void)hc_names_add(&sample->names, hc_header_name(header));
    HC_PUSH(&sample->starts, sample->block_start + offset);
}

static hc_status load_block(hc_sample *sample, size_t index, const kept_block **found, hc_error *error) {
    kept_block *slot = sample->kept;
    for (kept_block *other = slot; other < sample->kept + KEPT_BLOCKS; other++) {
        if (other->last_used && other->index == index) {
            other->last_used = ++sample->clock;
            *found = other;
            return HC_OK;
        }
        if (other->last_used < slot->last_used) slot = other;
    }
    hc_job *job;
    HC_TRY(hc_decoder_block(sample->decoder, index, &job, error));
    hc_streams *streams = &job->block.streams;
    hc_sequence spare = slot->sequence;
    *slot = (kept_block){index, ++sample->clock, streams->alphabet, streams->sequence};
    streams->sequence = spare;
    *found = slot;
    return HC_OK;
}

static hc_status read_records(hc_sample *sample, hc_error *error) {
    hc_decoder *decoder = sample->decoder;
    if (decoder->item.records > MOST_RECORDS)
        return hc_fail(error, HC_ERR_LIMIT, "with over %d records it can only be read whole", MOST_RECORDS);
    for (size_t i = 0; i < decoder->manifest.blocks.count; i++) {
        const hc_block_entry *entry = &decoder->manifest.blocks.at[i];
        hc_block *block;
        if (entry->records) {
            HC_TRY(hc_decoder_outline(decoder, i, true, &block, error));
            HC_TRY(hc_visit_records(&block->streams, entry->residues, add_record, sample, error));
        }
        sample->block_start += entry->residues;
    }
    HC_PUSH(&sample->starts, sample->block_start);
    return sample->names.failed || sample->starts.failed ? hc_fail_memory(error) : HC_OK;
}

hc_status hc_sample_open(hc_sample **sample, hc_store *store, const char *name, hc_error *error) {
    hc_item item;
    *sample = NULL;
    HC_TRY(hc_shelf_named(store, name, &item, error));
    hc_sample *self = calloc(1, sizeof *self);
    hc_status status = self ? hc_decoder_open(&self->decoder, store, &item, NULL, 0, error) : hc_fail_memory(error);
    if (status == HC_OK) status = read_records(self, error);
    if (status == HC_OK) {
        *sample = self;
        return HC_OK;
    }
    hc_error_prefix(error, "%s", name);
    hc_sample_close(self);
    return status;
}

void hc_sample_close(hc_sample *sample) {
    if (!sample) return;
    hc_decoder_close(sample->decoder);
    hc_names_free(&sample->names);
    HC_ARRAY_FREE(&sample->starts);
    for (size_t i = 0; i < KEPT_BLOCKS; i++) hc_sequence_free(&sample->kept[i].sequence);
    hc_buffer_free(&sample->residues);
    free(sample);
}

uint64_t hc_sample_record_count(const hc_sample *sample) { return sample->starts.count - 1; }

hc_record hc_sample_record(const hc_sample *sample, uint64_t index) {
    if (index >= hc_sample_record_count(sample)) return (hc_record){"", 0};
    return (hc_record){hc_names_at(&sample->names, index), sample->starts.at[index + 1] - sample->starts.at[index]};
}

static bool look_up(const void *user, hc_bytes name, uint64_t *record, uint64_t *length) {
    const hc_sample *sample = user;
    size_t index;
    if (!hc_names_find(&sample->names, name, &index)) return false;
    *record = index;
    *length = hc_sample_record(sample, index).length;
    return true;
}

hc_status hc_sample_locate(const hc_sample *sample, const char *text, hc_region *region, hc_error *error) {
    hc_status status = hc_region_parse(text, look_up, sample, region, error);
    if (status != HC_OK) hc_error_prefix(error, "%s", sample->decoder->item.name);
    return status;
}

static hc_status fetch(hc_sample *sample, uint64_t at, uint64_t end, char *residues, hc_error *error) {
    const hc_manifest *manifest = &sample->decoder->manifest;
    size_t index = hc_lower_bound(manifest->blocks.at, manifest->blocks.count, sizeof(hc_block_entry), at + 1) - 1;
    for (uint64_t count; at < end; index++, at += count, residues += count) {
        const hc_block_entry *entry = &manifest->blocks.at[index];
        const kept_block *block;
        uint64_t start = at - entry->first_residue;
        count = hc_min(end - at, entry->residues - start);
        if (!count) continue;
        HC_TRY(load_block(sample, index, &block, error));
        if (!hc_buffer_resize(&sample->residues, count)) return hc_fail_memory(error);
        hc_spell_residues(sample->decoder->store->cpu, block->alphabet, &block->sequence, start, start + count,
                          sample->residues.data);
        memcpy(residues, sample->residues.data, count);
    }
    return HC_OK;
}

hc_status hc_sample_fetch(hc_sample *sample, const hc_region *region, char *residues, hc_error *error) {
    if (region->record >= hc_sample_record_count(sample) || region->start > region->end ||
        region->end > hc_sample_record(sample, region->record).length)
        return hc_fail(error, HC_ERR_ARGUMENT, "%s: the region is not within a record", sample->decoder->item.name);
    uint64_t start = sample->starts.at[region->record];
    hc_status status = fetch(sample, start + region->start, start + region->end, residues, error);
    if (status != HC_OK) hc_error_prefix(error, "%s", sample->decoder->item.name);
    return status;
}
