#include "cohort/cohort.h"

#include <inttypes.h>
#include <stdio.h>

#include "cohort/census.h"
#include "cohort/open.h"
#include "cohort/state.h"
#include "shelf/cache.h"

/* Of a member that is far from any other, the lowest marks are enough. */
#define MOST_MARKS 96
/* While catching up, marks are put into a run once they are this many. */
#define MOST_UNSETTLED ((size_t)1 << 18)
/* Of cohorts that no wave needs. Past this, half are let go of, so that one commit serves for many. */
#define MOST_IDLE_WEIGHT ((uint64_t)48 << 20)

static void empty(hc_cohort *cohort) {
    hc_pool_free(&cohort->pool);
    hc_pool_free(&cohort->fresh);
    hc_marks_free(&cohort->marks);
    HC_ARRAY_FREE(&cohort->founders);
    HC_ARRAY_FREE(&cohort->latest);
    HC_ARRAY_FREE(&cohort->sketch);
    cohort->started = cohort->broken = false;
}

static void free_cohorts(void *first) {
    for (hc_cohort *cohort = first, *next; cohort; cohort = next) {
        next = cohort->next;
        empty(cohort);
        cohort->reference->holders--;
        free(cohort);
    }
}

hc_status hc_cohort_of(hc_store *store, uint64_t reference, bool apart, hc_cohort **cohort, hc_error *error) {
    hc_held *held = &store->held[HC_HELD_COHORTS];
    hc_reference *whole;
    for (hc_cohort *before = NULL, *at = held->data; at; before = at, at = at->next) {
        if (at->reference->item.id != reference || at->apart != apart) continue;
        if (before) {
            before->next = at->next;
            at->next = held->data;
        }
        held->data = *cohort = at;
        return HC_OK;
    }
    HC_TRY(hc_reference_of(store, reference, &whole, error));
    hc_cohort *self = calloc(1, sizeof *self);
    if (!self) return hc_fail_memory(error);
    self->next = held->data;
    self->store = store;
    self->reference = whole;
    whole->holders++;
    self->small = whole->item.pooled <= HC_SMALL_REFERENCE;
    self->apart = apart;
    char name[32];
    (void)snprintf(name, sizeof name, "family-%" PRIu64, reference);
    if (!apart && store->root->cohorts && hc_path_join(&self->path, store->root->cohorts, name) == 0)
        self->folder = self->path.text;
    *held = (hc_held){*cohort = self, free_cohorts};
    return HC_OK;
}

static bool additions_damaged(const hc_cohort *cohort) {
    return cohort->broken || hc_pool_damaged(&cohort->pool) || hc_marks_damaged(&cohort->marks);
}

bool hc_cohort_damaged(const hc_cohort *cohort) {
    return additions_damaged(cohort) || hc_segment_damaged(&cohort->reference->segment);
}

void hc_mark_differences(hc_words a, hc_words b, bool both_ways, hc_u32s *marks) {
    for (const uint64_t *ours = a.at, *theirs = b.at; *ours != HC_NO_WORD || *theirs != HC_NO_WORD;) {
        uint64_t word = hc_min(*ours, *theirs);
        if (*ours < *theirs || (both_ways && *ours > *theirs))
            HC_PUSH(marks, (uint32_t)hc_scatter(word ^ word >> 32, 32));
        ours += *ours == word;
        theirs += *theirs == word;
    }
}

static hc_status find_marks(const hc_cohort *cohort, hc_lane *lane, hc_sketch sketch, hc_u32s *marks, hc_error *error) {
    const hc_pane *own, *home = &hc_empty_pane;
    hc_lane *donor;
    if (!cohort->small) {
        hc_sketch_differences(sketch,
                              lane->names.donors ? hc_marks_sketch(&cohort->marks, lane->names.leans[0])
                                                 : hc_sketch_of(&cohort->sketch),
                              marks);
        return HC_OK;
    }
    HC_TRY(hc_lane_pane(lane, 0, 0, &own, error));
    if (lane->names.donors) HC_TRY(hc_lane_donor(lane, 0, &donor, error));
    if (lane->names.donors) HC_TRY(hc_lane_pane(donor, 0, 0, &home, error));
    hc_mark_differences(own->lists[HC_EDITS], home->lists[HC_EDITS], true, marks);
    return HC_OK;
}

/* Another store's founders come in by import, and count only while there is room for all that they lean on. */
static void note_standing(hc_cohort *cohort, const hc_lane *lane) {
    hc_u64s *founders = &cohort->founders, *latest = &cohort->latest;
    bool founds = lane->joins && founders->count < hc_most_founders(cohort) && !hc_sorted_has(founders, lane->names.id);
    for (unsigned i = 0; founds && i < lane->names.donors; i++) founds = hc_sorted_has(founders, lane->names.leans[i]);
    if (founds) HC_PUSH(founders, lane->names.id);
    if (lane->schooling.teaches) cohort->tip.teacher = lane->names.id;
    if (latest->count == HC_MOST_LATEST) memmove(latest->at, latest->at + 1, --latest->count * sizeof *latest->at);
    HC_PUSH(latest, lane->names.id);
}

static hc_status learn(hc_cohort *cohort, hc_family *family, const hc_item *item, hc_sketch sketch, hc_u32s *marks,
                       hc_error *error) {
    hc_lane *lane;
    hc_strand part = {0};
    uint64_t origin = hc_origin_of(item->id);
    HC_TRY(hc_lane_of(family, item->id, &lane, error));
    HC_TRY(find_marks(cohort, lane, sketch, marks, error));
    if (item->pooled)
        HC_TRY(hc_family_bases(family, origin, origin + hc_min(item->pooled, HC_MOST_SEARCHED), &part, error));
    if (item->pooled) cohort->tip.last_owner = cohort->tip.seen;
    marks->count = hc_min(marks->count, MOST_MARKS);
    note_standing(cohort, lane);
    hc_status status = marks->failed || cohort->founders.failed || cohort->latest.failed
                           ? hc_fail_memory(error)
                           : hc_marks_add(&cohort->marks, item->id, marks, sketch, error);
    if (status == HC_OK)
        status = hc_pool_add(&cohort->pool, cohort->store->cpu, item->id, part, cohort->tip.chain, error);
    cohort->broken |= status != HC_OK;
    return status;
}

/* A member that is damaged is left out, so that new samples do not lean on it. */
hc_status hc_cohort_admit(hc_cohort *cohort, hc_family *family, const hc_item *item, hc_sketch sketch,
                          hc_error *error) {
    hc_cohort_tip *tip = &cohort->tip;
    hc_u32s marks = {0};
    if (cohort->apart || cohort->broken) return HC_OK;
    tip->seen = tip->last_member = hc_landmark_of(item);
    tip->chain = hc_chain(tip->chain + item->id, tip->seen.digest);
    tip->members++;
    cohort->unsaved++;
    hc_status status = learn(cohort, family, item, sketch, &marks, error);
    HC_ARRAY_FREE(&marks);
    return status == HC_ERR_DAMAGED ? HC_OK : status;
}

static hc_status sketch_member(hc_cohort *cohort, const hc_item *item, hc_u32s *sketch, hc_error *error) {
    hc_decoder *decoder;
    hc_u64s hashes = {0};
    HC_TRY(hc_open_item(&decoder, cohort->store, item, 0, error));
    hc_status status;
    for (hc_job *job; (status = hc_decoder_next(decoder, &job, error)) == HC_OK && job;)
        if (job->block.descriptor.placement == HC_PLACED_LANE)
            hc_sketch_add(cohort->store->cpu, hc_bases_strand(&job->block.streams.sequence.symbols),
                          cohort->reference->item.pooled, &hashes);
    if (status == HC_OK) status = hc_sketch_finish(&hashes, sketch, error);
    HC_ARRAY_FREE(&hashes);
    hc_decoder_close(decoder);
    return status;
}

static hc_status recall(hc_cohort *cohort, const hc_item *item, hc_error *error) {
    hc_family *family = NULL;
    hc_u32s sketch = {0};
    hc_status status = hc_report_progress(
        cohort->store, (hc_progress){"learning from", item->name, item->id, hc_shelf_count(cohort->store)}, error);
    if (status == HC_OK && !cohort->small) status = sketch_member(cohort, item, &sketch, error);
    if (status == HC_OK) status = hc_family_take(cohort->store, item->reference, &family, error);
    if (status == HC_OK) status = hc_cohort_admit(cohort, family, item, hc_sketch_of(&sketch), error);
    hc_family_drop(family);
    HC_ARRAY_FREE(&sketch);
    return status;
}

static hc_status catch_up(hc_cohort *cohort, hc_error *error) {
    hc_marks *marks = &cohort->marks;
    uint64_t seen = hc_max(cohort->tip.seen.id, cohort->reference->item.id), last_member = 0;
    hc_landmark last_item = {0};
    if (seen < hc_shelf_count(cohort->store))
        HC_TRY(hc_census_ask(cohort->store, cohort->reference->item.id, seen, &last_member, &last_item, error));
    for (uint64_t id = seen + 1; id <= last_member && !cohort->broken; id++) {
        hc_item item;
        hc_status status = hc_shelf_item(cohort->store, id, &item, error);
        if (status == HC_OK) cohort->tip.seen = hc_landmark_of(&item);
        if (status == HC_OK && hc_item_has_lane(&item) && item.reference == cohort->reference->item.id)
            status = recall(cohort, &item, error);
        if (status != HC_ERR_DAMAGED) HC_TRY(status);
        if (marks->postings.count + marks->sketches.count >= MOST_UNSETTLED)
            HC_TRY(hc_marks_settle(marks, cohort->tip.chain, error));
    }
    if (last_item.id > seen) cohort->tip.seen = last_item;
    return hc_marks_settle(marks, cohort->tip.chain, error);
}

static hc_status sketch_reference(hc_cohort *cohort, hc_error *error) {
    hc_u64s hashes = {0};
    hc_part part;
    if (!hc_source_part(&cohort->reference->basis.source, 0, &part) || !hc_part_check(&part, 0, part.bases.count))
        return hc_fail_damaged(error, "cache");
    hc_sketch_add(cohort->store->cpu, part.bases, part.bases.count, &hashes);
    hc_status status = hc_sketch_finish(&hashes, &cohort->sketch, error);
    HC_ARRAY_FREE(&hashes);
    return status;
}

static void make_folder(const hc_cohort *cohort) {
    hc_cache_make_folder(cohort->store->root->cohorts);
    hc_cache_make_folder(cohort->folder);
}

static hc_status start(hc_cohort *cohort, hc_error *error) {
    const hc_reference *reference = cohort->reference;
    cohort->tip = (hc_cohort_tip){.chain = reference->item.chain};
    cohort->pool = (hc_pool){cohort->folder, 1, .end = reference->basis.source.size};
    cohort->marks.folder = cohort->folder;
    cohort->started = true;
    HC_PUSH(&cohort->pool.segments, reference->segment);
    HC_PUSH(&cohort->pool.chains, reference->item.chain);
    cohort->broken = cohort->pool.segments.failed || cohort->pool.chains.failed;
    if (cohort->broken) return hc_fail_memory(error);
    if (!cohort->folder) return HC_OK;
    make_folder(cohort);
    hc_state_load(cohort);
    return HC_OK;
}

static hc_status try_to_prepare(hc_cohort *cohort, hc_error *error) {
    if (additions_damaged(cohort)) {
        hc_note(cohort->store, HC_NOTE_INFO, "the cache of %s is incomplete or damaged; mending it",
                cohort->reference->item.name);
        hc_state_erase(cohort);
        empty(cohort);
    }
    HC_TRY(hc_reference_load(cohort->reference, true, error));
    if (!cohort->started) HC_TRY(start(cohort, error));
    cohort->pool.segments.at[0] = cohort->reference->segment;
    if (cohort->apart) return HC_OK;
    if (!cohort->small && !cohort->tip.members && !cohort->sketch.count) HC_TRY(sketch_reference(cohort, error));
    HC_TRY(catch_up(cohort, error));
    return hc_pool_index(&cohort->pool, cohort->store->workers, error);
}

hc_status hc_cohort_prepare(hc_cohort *cohort, hc_error *error) {
    for (unsigned attempt = 0; attempt < HC_HEAL_ATTEMPTS; attempt++) {
        hc_status status = try_to_prepare(cohort, error);
        if ((status != HC_OK && status != HC_ERR_DAMAGED) || !hc_cohort_damaged(cohort)) return status;
    }
    return hc_fail_damaged(error, "cache, again and again; check the disk");
}

static void save(hc_cohort *cohort) {
    hc_error ignored;
    if (!cohort->folder || hc_cohort_damaged(cohort)) return;
    make_folder(cohort);
    cohort->stays = hc_marks_settle(&cohort->marks, cohort->tip.chain, &ignored) != HC_OK || !hc_state_save(cohort);
    cohort->unsaved = 0;
}

void hc_cohorts_save(hc_store *store, uint64_t least) {
    for (hc_cohort *cohort = store->held[HC_HELD_COHORTS].data; cohort; cohort = cohort->next)
        if (cohort->unsaved >= least) save(cohort);
}

/* To let go of one that is not in the cache would mean learning all its members again. */
static bool can_go(const hc_cohort *cohort) { return cohort->folder && !cohort->stays; }

static uint64_t weight_of(const hc_cohort *cohort) {
    const hc_marks *marks = &cohort->marks;
    uint64_t weight = sizeof *cohort + sizeof *cohort->reference + hc_segment_weight(&cohort->reference->segment) +
                      marks->postings.capacity * sizeof(uint64_t) + marks->sketches.capacity * sizeof(uint32_t);
    for (size_t i = 1; i < cohort->pool.segments.count; i++) weight += hc_segment_weight(&cohort->pool.segments.at[i]);
    for (size_t i = 0; i < marks->runs.count; i++) weight += marks->runs.at[i]->size;
    return can_go(cohort) ? weight : 0;
}

/* Frees those from `*link` on that can go. */
static hc_status let_go(hc_store *store, hc_cohort **link, hc_error *error) {
    for (hc_cohort *cohort; (cohort = *link);) {
        if (cohort->unsaved && can_go(cohort)) {
            if (store->uncommitted) HC_TRY(hc_store_commit(store, error));
            save(cohort);
        }
        if (!can_go(cohort) || hc_cohort_damaged(cohort)) {
            link = &cohort->next;
            continue;
        }
        *link = cohort->next;
        cohort->next = NULL;
        free_cohorts(cohort);
    }
    return HC_OK;
}

hc_status hc_cohorts_trim(hc_store *store, size_t wanted, hc_error *error) {
    hc_cohort *last_kept = store->held[HC_HELD_COHORTS].data;
    uint64_t weight = 0;
    for (; last_kept && wanted > 1; wanted--) last_kept = last_kept->next;
    if (!last_kept) return HC_OK;
    for (hc_cohort *cohort = last_kept->next; cohort; cohort = cohort->next)
        if ((weight += weight_of(cohort)) <= MOST_IDLE_WEIGHT / 2) last_kept = cohort;
    if (weight > MOST_IDLE_WEIGHT) HC_TRY(let_go(store, &last_kept->next, error));
    hc_references_trim(store);
    return HC_OK;
}
