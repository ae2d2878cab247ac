#include "view/union.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "message.h"
#include "numbers.h"

/* FNV-1a. */
#define HASH_START UINT64_C(0xCBF29CE484222325)
#define HASH_FACTOR UINT64_C(0x100000001B3)

static uint64_t hash_more(uint64_t hash, const void *data, size_t size) {
    for (size_t i = 0; i < size; i++) hash = (hash ^ ((const uint8_t *)data)[i]) * HASH_FACTOR;
    return hash;
}

static hc_status refuse(sample_union *self, const char *reason, const char *name) {
    (void)fail(&self->reason, HC_ERR_INPUT, "there is no " UNION_NAME ", since %s%s", name, reason);
    spool_free(&self->index);
    self->state = UNION_MISSING;
    return HC_OK;
}

bool union_start(sample_union *self, item *items, size_t count) {
    *self = (sample_union){calloc(count + 1, sizeof(member)), .tag = HASH_START, .mutex = PTHREAD_MUTEX_INITIALIZER};
    for (size_t i = 0; self->members && i < count; i++) {
        const hc_entry *entry = items[i].entry;
        if (entry->kind != HC_KIND_SAMPLE || entry->fastq || !entry->size) continue;
        self->members[self->count++].item = &items[i];
        self->least_size += entry->size;
        self->tag = hash_more(self->tag, &entry->checksum, sizeof entry->checksum);
    }
    if (!self->count) (void)refuse(self, "no sample is FASTA", "");
    return self->members != NULL;
}

void union_free(sample_union *self) {
    free(self->members);
    free(self->hashes.data);
    spool_free(&self->index);
}

/* Adds the lines of a sample's index, which is a string, with their offsets moved. Returns 0 or an errno value. */
static int add_lines(sample_union *self, const char *lines) {
    int code = 0;
    for (const char *line = lines, *end; *line && !code; line = end) {
        const char *length = strchr(line, '\t'), *offset = strchr(length + 1, '\t') + 1, *rest = strchr(offset, '\t');
        char moved[24];
        uint64_t hash = hash_more(HASH_START, line, (size_t)(length - line));
        int digits = snprintf(moved, sizeof moved, "%" PRIu64, self->size + (uint64_t)strtoull(offset, NULL, 10));
        end = strchr(rest, '\n') + 1;
        code = gather(&self->hashes, &hash, sizeof hash);
        if (!code) code = spool_write(&self->index, line, (size_t)(offset - line));
        if (!code) code = spool_write(&self->index, moved, (size_t)digits);
        if (!code) code = spool_write(&self->index, rest, (size_t)(end - rest));
    }
    return code;
}

/* Release *lines with free(), after a failure too. */
static hc_status copy_index(item *sample, pool *from, char **lines, hc_error *error) {
    loan *lent;
    hc_status status = item_lend_index(sample, from, &lent, error);
    if (status == HC_OK && !(*lines = calloc(spool_size(&lent->index) + 1, 1))) status = fail_memory(error);
    if (status == HC_OK) status = spool_read(&lent->index, 0, *lines, spool_size(&lent->index), error);
    pool_take_back(from, lent);
    return status;
}

static hc_status survey_next(sample_union *self, pool *from, hc_error *error) {
    member *next = &self->members[self->surveyed];
    const hc_entry *entry = next->item->entry;
    size_t names = self->hashes.size / sizeof(uint64_t);
    char *lines = NULL, last = 0;
    hc_status status = copy_index(next->item, from, &lines, error);
    if (status == HC_OK) status = item_read(next->item, from, NULL, entry->size - 1, &last, 1, error);
    int code = status == HC_OK ? add_lines(self, lines) : 0;
    free(lines);
    if (status == HC_ERR_INPUT) return refuse(self, " can have no index", entry->name);
    if (status != HC_OK) return status;
    if (code) return refuse(self, code == ENOMEM ? "memory ran out" : "its index could not be written to $TMPDIR", "");
    if (self->hashes.size / sizeof(uint64_t) - names < entry->records)
        return refuse(self, " has a record that is empty, or two of one name", entry->name);
    next->start = self->size;
    self->size += entry->size + (last != '\n');
    self->surveyed++;
    return HC_OK;
}

static int by_value(const void *a, const void *b) { return order_of(*(const uint64_t *)a, *(const uint64_t *)b); }

static void judge_names(sample_union *self) {
    uint64_t *hashes = (uint64_t *)self->hashes.data;
    size_t count = self->hashes.size / sizeof *hashes, distinct = 1;
    if (count) qsort(hashes, count, sizeof *hashes, by_value);
    while (distinct < count && hashes[distinct] != hashes[distinct - 1]) distinct++;
    if (distinct < count) {
        (void)refuse(self, "two samples have a record of the same name", "");
    } else if (self->surveyed == self->count) {
        self->state = UNION_THERE;
    }
}

hc_status union_survey(sample_union *self, pool *from, uint64_t *budget, hc_error *error) {
    hc_status status = HC_OK;
    pthread_mutex_lock(&self->mutex);
    while (status == HC_OK && self->state == UNION_UNSURE && self->surveyed < self->count) {
        uint64_t cost = item_index_cost(self->members[self->surveyed].item);
        if (cost > *budget) break;
        *budget -= cost;
        status = survey_next(self, from, error);
    }
    if (self->state == UNION_UNSURE) judge_names(self);
    if (self->state != UNION_UNSURE) {
        free(self->hashes.data);
        self->hashes = (gathered){0};
    }
    if (self->state == UNION_MISSING) {
        *error = self->reason;
        status = error->status;
    }
    pthread_mutex_unlock(&self->mutex);
    return status;
}

/* The last that does not start after `offset`. */
static const member *member_at(const sample_union *self, uint64_t offset) {
    size_t low = 0, high = self->count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (self->members[middle].start <= offset) {
            low = middle;
        } else {
            high = middle;
        }
    }
    return &self->members[low];
}

hc_status union_read(const sample_union *self, pool *from, const void *reader, uint64_t offset, char *data, size_t size,
                     hc_error *error) {
    hc_status status = HC_OK;
    for (size_t step; size && status == HC_OK; offset += step, data += step, size -= step) {
        const member *at = member_at(self, offset);
        uint64_t left = at->start + at->item->entry->size - offset;
        if (left) {
            step = smaller(left, size);
            status = item_read(at->item, from, reader, offset - at->start, data, step, error);
        } else {
            step = 1;
            *data = '\n'; /* which this sample lacks at its end */
        }
    }
    return status;
}
