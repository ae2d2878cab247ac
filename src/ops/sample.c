/* Opening reads the headers. A region decodes the slices that it lies in. */
#include "ops/sample.h"

#include "base/sort.h"
#include "cohort/open.h"
#include "fastx/region.h"
#include "ops/entry.h"

/* Their names are held in memory, at some fifty bytes each. */
#define MOST_RECORDS 500000000
#define KEPT_BLOCKS 96

void hc_sample_enter(hc_sample *sample) {
    pthread_rwlock_rdlock(&sample->session->root->access);
    pthread_mutex_lock(&sample->mutex);
}

hc_status hc_sample_leave(hc_sample *sample, hc_status status, hc_error *error) {
    pthread_mutex_unlock(&sample->mutex);
    hc_warn_of_healing(sample->session->root);
    pthread_rwlock_unlock(&sample->session->root->access);
    if (status != HC_OK) hc_error_prefix(error, "%s", sample->decoder->item.name);
    return status;
}

typedef struct {
    hc_sample *sample;
    uint64_t block_start;
} record_lister;

static void add_record(void *user, hc_bytes header, uint64_t offset) {
    const record_lister *lister = user;
    (void)hc_names_add(&lister->sample->names, hc_header_name(header));
    HC_PUSH(&lister->sample->starts, lister->block_start + offset);
}

static hc_status read_records(hc_sample *sample, hc_error *error) {
    hc_decoder *decoder = sample->decoder;
    if (decoder->item.records > MOST_RECORDS)
        return hc_fail(error, HC_ERR_LIMIT, "with over %d records it can only be read whole", MOST_RECORDS);
    for (size_t i = 0; i < decoder->manifest.blocks.count; i++) {
        const hc_block_entry *entry = &decoder->manifest.blocks.at[i];
        hc_block *block;
        if (entry->records) {
            HC_TRY(hc_decoder_outline(decoder, i, HC_OUTLINE_TEXT, &block, error));
            HC_TRY(hc_visit_records(&block->streams, entry->residues, add_record,
                                    &(record_lister){sample, entry->first_residue}, error));
        }
    }
    HC_PUSH(&sample->starts, decoder->item.residues);
    return sample->names.failed || sample->starts.failed ? hc_fail_memory(error) : HC_OK;
}

/* By `entry`, unless that is NULL. */
static hc_status load(hc_sample *sample, const char *name, const hc_entry *entry, hc_error *error) {
    hc_item item;
    HC_TRY(entry ? hc_item_of_entry(sample->session, entry, &item, error)
                 : hc_shelf_named(sample->session, name, &item, error));
    hc_status status = hc_open_item(&sample->decoder, sample->session, &item, 0, error);
    if (status == HC_OK) status = read_records(sample, error);
    if (status != HC_OK) hc_error_prefix(error, "%s", name);
    return status;
}

static hc_status open_sample(hc_sample **sample, hc_store *store, const char *name, const hc_entry *entry,
                             hc_error *error) {
    hc_store *session;
    *sample = NULL;
    HC_TRY(hc_begin_reading(store, &session, error));
    hc_sample *self = malloc(sizeof *self);
    if (!self) return hc_end_reading(session, hc_fail_memory(error));
    *self = (hc_sample){.session = session, .mutex = PTHREAD_MUTEX_INITIALIZER, .slices.most_kept = KEPT_BLOCKS};
    hc_status status = load(self, name, entry, error);
    pthread_rwlock_unlock(&store->access); /* the session stays with the sample */
    if (status != HC_OK) hc_sample_close(self);
    if (status == HC_OK) *sample = self;
    return status;
}

hc_status hc_sample_open(hc_sample **sample, hc_store *store, const char *name, hc_error *error) {
    return open_sample(sample, store, name, NULL, error);
}

hc_status hc_sample_open_entry(hc_sample **sample, hc_store *store, const hc_entry *entry, hc_error *error) {
    return open_sample(sample, store, entry->name, entry, error);
}

uint64_t hc_sample_memory(hc_sample *sample) {
    pthread_mutex_lock(&sample->mutex);
    const hc_names *names = &sample->names;
    uint64_t size = hc_decoder_memory(sample->decoder) + hc_slices_memory(&sample->slices) + sample->residues.capacity +
                    sample->scores.each.capacity + names->text.capacity + names->slot_count * sizeof *names->slots +
                    2 * sample->starts.capacity * sizeof(uint64_t);
    pthread_mutex_unlock(&sample->mutex);
    return size;
}

void hc_sample_close(hc_sample *sample) {
    if (!sample) return;
    hc_decoder_close(sample->decoder);
    hc_session_give_back(sample->session);
    hc_names_free(&sample->names);
    HC_ARRAY_FREE(&sample->starts);
    hc_slices_free(&sample->slices);
    hc_buffer_free(&sample->residues);
    hc_buffer_free(&sample->scores.each);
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

hc_status hc_sample_read(hc_sample *sample, uint64_t start, uint64_t end, char *residues, hc_error *error) {
    hc_sample_enter(sample);
    hc_status status = hc_slices_read(&sample->slices, sample->decoder, start, end, (uint8_t *)residues, error);
    return hc_sample_leave(sample, status, error);
}

uint64_t hc_sample_record_at(const hc_sample *sample, uint64_t residue) {
    size_t after = hc_lower_bound(sample->starts.at, sample->starts.count, sizeof *sample->starts.at, residue + 1);
    return after ? after - 1 : hc_sample_record_count(sample);
}

hc_status hc_sample_check_region(const hc_sample *sample, const hc_region *region, hc_error *error) {
    if (region->record < hc_sample_record_count(sample) && region->start <= region->end &&
        region->end <= hc_sample_record(sample, region->record).length)
        return HC_OK;
    return hc_fail(error, HC_ERR_ARGUMENT, "%s: the region is not within a record", sample->decoder->item.name);
}

hc_status hc_sample_fetch(hc_sample *sample, const hc_region *region, char *residues, hc_error *error) {
    HC_TRY(hc_sample_check_region(sample, region, error));
    uint64_t start = sample->starts.at[region->record];
    return hc_sample_read(sample, start + region->start, start + region->end, residues, error);
}

bool hc_sample_find(const hc_sample *sample, const char *name, uint64_t *record) {
    uint64_t length;
    return look_up(sample, hc_text_bytes(name), record, &length);
}

static hc_status gather_scores(hc_sample *sample, uint64_t at, uint64_t end, hc_error *error) {
    const hc_manifest *manifest = &sample->decoder->manifest;
    sample->residues.size = 0;
    while (at < end) {
        size_t index = hc_lower_bound(manifest->blocks.at, manifest->blocks.count, sizeof(hc_block_entry), at + 1) - 1;
        const hc_block_entry *entry = &manifest->blocks.at[index];
        hc_scores *kept = &sample->scores;
        if (kept->block != index + 1) {
            hc_job *job;
            kept->block = 0;
            HC_TRY(hc_decoder_block(sample->decoder, index, &job, error));
            HC_TRY(hc_spread_scores(&job->block.streams, entry->residues, &kept->each, error));
            kept->block = index + 1;
        }
        uint64_t count = hc_min(end, entry->first_residue + entry->residues) - at;
        hc_buffer_append(&sample->residues, kept->each.data + (at - entry->first_residue), count);
        at += count;
    }
    return hc_buffer_status(&sample->residues, error);
}

hc_status hc_sample_fetch_qualities(hc_sample *sample, const hc_region *region, char *scores, hc_error *error) {
    HC_TRY(hc_sample_check_region(sample, region, error));
    uint64_t start = sample->starts.at[region->record], count = region->end - region->start;
    if (!count) return HC_OK;
    hc_sample_enter(sample);
    hc_status status = gather_scores(sample, start + region->start, start + region->end, error);
    if (status == HC_OK && memchr(sample->residues.data, 0, count))
        status = hc_fail(error, HC_ERR_NOT_FOUND, "'%s' has no qualities; leave out --fastq",
                         hc_sample_record(sample, region->record).name);
    if (status == HC_OK) memcpy(scores, sample->residues.data, count);
    return hc_sample_leave(sample, status, error);
}
