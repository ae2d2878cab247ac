#include "cohort/entrant.h"

#include "base/sort.h"
#include "lane/restore.h"

/* Past so many blocks, one that matches less than one base in so many is stored as if there were no reference. */
#define BLOCKS_ALWAYS_TAKEN 64
#define LEAST_MATCHED 50
/* Below this share of matched bases, in percent, the reference is probably not the one that was meant. */
#define UNRELATED_PERCENT 5
#define LEAST_JUDGED_BASES 1000
/* In a small cohort, further donors pay for their names only from this distance on. */
#define WORTH_MORE_DONORS 100
#define NEIGHBOURS_IF_SMALL 8
/* Among so few members even the nearest is far, so the next lend their rough stretches to the pattern. */
#define FEW_MEMBERS 16
#define PATTERNS_AMONG_FEW 3
/* Each further donor takes as long to ask as one of these, and saves less. */
#define USUALLY_ASKED 12
/* A reader pays for each part that it opens. A block that needs more than so many, for fewer than so many bases from
 * each on average, stores those bases again in one. */
#define MOST_CRUMBS 96
#define CRUMB_BASES 512
/* A joined lane can only be read whole. */
#define MOST_JOINED (2 * HC_SMALL_REFERENCE)

static void free_findings(hc_entrant *e) {
    hc_draft_free(&e->draft);
    hc_pattern_free(&e->pattern);
    hc_buffer_free(&e->body);
    HC_ARRAY_FREE(&e->hashes);
    HC_ARRAY_FREE(&e->sketch);
}

hc_entrant *hc_entrant_create(hc_cohort *cohort) {
    hc_entrant *e = malloc(sizeof *e);
    if (!e) return NULL;
    memset(e, 0, offsetof(hc_entrant, error));
    e->cohort = cohort;
    e->draft.item.reference = cohort->reference->item.id;
    return e;
}

void hc_entrant_free(hc_entrant *e) {
    if (!e) return;
    free_findings(e);
    hc_family_drop(e->draft.family);
    hc_buffer_free(&e->kept_part.bytes);
    free(e->kept_lesson);
    free(e);
}

hc_likeness hc_entrant_likeness(const hc_entrant *e) {
    const hc_draft_pane *first = e->draft.panes.at;
    return (hc_likeness){e->cohort, e->draft.family,
                         e->draft.panes.count && !first->window && !first->layer ? first : NULL,
                         hc_sketch_of(&e->sketch)};
}

bool hc_entrant_has_lane(const hc_entrant *e) {
    bool has = false;
    for (size_t i = 0; i < e->draft.blocks.count && !has; i++) has = e->draft.blocks.at[i].in_lane;
    return has;
}

void hc_entrant_judge(const hc_entrant *e, const hc_store *store) {
    if (e->bases >= LEAST_JUDGED_BASES && e->matched_bases * 100 < e->bases * UNRELATED_PERCENT)
        hc_note(store, HC_NOTE_WARNING, "%s shares almost nothing with the reference %s; is that the right one?",
                e->draft.item.name, e->cohort->reference->item.name);
}

static hc_status search(hc_entrant *e, hc_error *error) {
    hc_likeness likeness = hc_entrant_likeness(e);
    e->gist = hc_gist_of(&likeness);
    e->neighbours = (hc_neighbours){&hc_wide_search, HC_MOST_NEIGHBOURS, .enough = 0};
    if (e->cohort->small)
        e->neighbours = (hc_neighbours){e->lavish ? &hc_wide_search : &hc_quick_search, NEIGHBOURS_IF_SMALL,
                                        .enough = WORTH_MORE_DONORS};
    return hc_find_neighbours(&likeness, &e->neighbours, error);
}

static hc_status spell_out(hc_entrant *e, hc_lane *lane, bool rough_only, hc_error *error) {
    hc_trace trace = {0};
    hc_status status = HC_OK;
    for (size_t i = 0; i < lane->trail_count && status == HC_OK; i++) {
        if (!lane->trails[i].present) continue;
        status = hc_lane_trace(lane, i, &trace, error);
        if (status == HC_OK) status = hc_pattern_add(&e->pattern, e->aligner.cpu, &e->pool, &trace, rough_only, error);
    }
    hc_trace_free(&trace);
    return status == HC_ERR_DAMAGED ? HC_OK : status;
}

static hc_status find_pattern(hc_entrant *e, hc_error *error) {
    hc_lane *lane = NULL;
    e->pool = hc_view_of(&e->cohort->pool);
    hc_pattern_free(&e->pattern);
    if (e->cohort->small) return HC_OK;
    HC_TRY(search(e, error));
    unsigned taken = 0, most = e->cohort->tip.members < FEW_MEMBERS ? PATTERNS_AMONG_FEW : 1;
    for (unsigned i = 0; i < e->neighbours.count && taken < most; i++) {
        HC_TRY(hc_usable_lane(e->draft.family, e->neighbours.at[i].id, &lane, error));
        if (lane && lane->residues <= HC_LONGEST_PATTERN) HC_TRY(spell_out(e, lane, taken++ > 0, error));
    }
    return taken ? hc_pattern_finish(&e->pattern, error) : HC_OK;
}

static void sketch_block(const hc_entrant *e, const hc_block *block, hc_u64s *hashes) {
    hashes->count = 0;
    if (!e->cohort->small && !e->cohort->apart)
        hc_sketch_add(e->aligner.cpu, hc_bases_strand(&block->streams.sequence.symbols), e->draft.family->size, hashes);
}

static hc_status begin(hc_partner *partner, const hc_block *first, hc_error *error) {
    hc_entrant *e = (hc_entrant *)partner;
    if (hc_alphabet_bits(first->streams.alphabet) == 2 && !first->streams.qual.size) sketch_block(e, first, &e->hashes);
    if (!e->cohort->small) HC_TRY(hc_sketch_finish(&e->hashes, &e->sketch, error));
    return find_pattern(e, error);
}

static uint64_t unmatched_in(const hc_trace *trace) {
    uint64_t count = 0;
    for (size_t i = 0, first = 0; i < trace->legs.count; first += trace->legs.at[i++].changes)
        if (trace->legs.at[i].kind == HC_LEG_RUN || trace->legs.at[i].kind == HC_LEG_LITERAL)
            count += hc_literal_symbols(trace, &trace->legs.at[i], first);
    return count;
}

/* The pool in the cache may outlive a part that is damaged in the store. */
static hc_status check_parts(hc_family *family, const hc_trace *trace, hc_u64s *owners, uint64_t *copied,
                             hc_error *error) {
    for (size_t i = 0; i < trace->legs.count; i++) {
        const hc_leg *leg = &trace->legs.at[i];
        hc_strand bases;
        if (leg->kind != HC_LEG_COPY || !hc_owner_of(leg->at)) continue;
        HC_TRY(hc_family_bases(family, leg->at, leg->at + leg->span, &bases, error));
        HC_PUSH(owners, hc_owner_of(leg->at));
        *copied += leg->span;
    }
    return owners->failed || !HC_RESERVE(owners, owners->count + 1) ? hc_fail_memory(error) : HC_OK;
}

static hc_status judge_parts(hc_family *family, const hc_trace *trace, bool *usable, hc_error *error) {
    hc_u64s owners = {0};
    uint64_t copied = 0;
    hc_status status = check_parts(family, trace, &owners, &copied, error);
    size_t parts = status == HC_OK ? hc_sort_unique(owners.at, owners.at + owners.count, owners.count) : 0;
    HC_ARRAY_FREE(&owners);
    *usable = status == HC_OK && (parts <= MOST_CRUMBS || copied / parts >= CRUMB_BASES);
    return status == HC_ERR_DAMAGED ? HC_OK : status;
}

static hc_status trace_block(const hc_entrant *e, hc_block *block, hc_error *error) {
    hc_aligner aligner = e->aligner;
    bool usable;
    hc_trace_clear(&block->trace);
    HC_TRY(hc_align(&aligner, &block->streams.sequence, &block->cuts, &block->trace, error));
    HC_TRY(judge_parts(e->draft.family, &block->trace, &usable, error));
    if (usable) return HC_OK;
    aligner.pool = &(hc_pool_view){e->cohort->reference->basis.source, NULL, 0};
    aligner.pattern = NULL;
    hc_trace_clear(&block->trace);
    return hc_align(&aligner, &block->streams.sequence, &block->cuts, &block->trace, error);
}

static hc_status align(void *user, hc_block *block, bool *taken, hc_error *error) {
    const hc_entrant *e = user;
    const hc_sequence *sequence = &block->streams.sequence;
    HC_TRY(trace_block(e, block, error));
    *taken = block->index < BLOCKS_ALWAYS_TAKEN ||
             (sequence->symbols.count - unmatched_in(&block->trace)) * LEAST_MATCHED >= sequence->symbols.count;
    if (!*taken) return HC_OK;
    if (block->index) sketch_block(e, block, &block->hashes);
    if (block->hashes.failed) return hc_fail_memory(error);
    return sequence->toggles.count ? hc_foresee_toggles(e->draft.family, &block->trace, &block->script.toggles, error)
                                   : HC_OK;
}

static hc_status take(hc_partner *partner, hc_job *job, uint64_t checksum, hc_error *error) {
    hc_entrant *e = (hc_entrant *)partner;
    hc_block *block = &job->block;
    if (!HC_RESERVE(&e->draft.blocks, 1)) return hc_fail_memory(error);
    hc_draft_block *kept = &e->draft.blocks.at[e->draft.blocks.count++];
    *kept = (hc_draft_block){
        .in_lane = block->descriptor.placement == HC_PLACED_LANE, .residues = block->residues, .checksum = checksum};
    if (block->descriptor.placement == HC_PLACED_SOURCE)
        e->matched_bases += hc_alignment_matched(&block->script.alignment);
    if (!kept->in_lane) return HC_OK;
    e->matched_bases += job->entry.symbols - unmatched_in(&block->trace);
    for (size_t i = 0; block->index && i < block->hashes.count; i++) HC_PUSH(&e->hashes, block->hashes.at[i]);
    kept->trace = block->trace;
    block->trace = (hc_trace){0};
    hc_trace_trim(&kept->trace);
    hc_buffer_append(&kept->coded, job->coded.data, job->coded.size);
    return hc_buffer_status(&kept->coded, error);
}

static bool tell_damage(hc_partner *partner) { return hc_cohort_damaged(((hc_entrant *)partner)->cohort); }

static hc_status mend(hc_partner *partner, hc_error *error) {
    hc_entrant *e = (hc_entrant *)partner;
    HC_TRY(hc_cohort_prepare(e->cohort, error));
    return find_pattern(e, error);
}

void hc_entrant_begin(hc_entrant *e, hc_store *store, bool may_mend) {
    free_findings(e);
    e->matched_bases = 0;
    e->layered = false;
    e->reader = pthread_self();
    e->draft.store = store;
    e->draft.asked = e->lavish || hc_cohort_is_large(e->cohort) ? SIZE_MAX : USUALLY_ASKED;
    e->partner =
        (hc_partner){begin, take, tell_damage, may_mend ? mend : NULL, &e->cohort->reference->basis, {align, NULL, e}};
    e->aligner = (hc_aligner){store->cpu,
                              &e->pool,
                              e->cohort->small ? NULL : &e->pattern,
                              e->draft.item.level != HC_LEVEL_FAST,
                              e->cohort->small,
                              e->draft.family->window_bits};
}

hc_status hc_entrant_find_neighbours(hc_entrant *e, hc_error *error) {
    hc_item *item = &e->draft.item;
    hc_pattern_free(&e->pattern);
    item->joined = e->cohort->small && !item->manifest_size && item->residues <= MOST_JOINED && hc_entrant_has_lane(e);
    if (!e->cohort->small && !item->manifest_size) return HC_OK;
    HC_TRY(e->cohort->small ? hc_draft_layer(&e->draft, error) : hc_sketch_finish(&e->hashes, &e->sketch, error));
    e->layered = e->cohort->small;
    return search(e, error);
}

static hc_status realign(const hc_aligner *aligner, const hc_trace *old, hc_trace *trace, hc_error *error) {
    hc_sequence literal = {0};
    hc_status status = HC_OK;
    for (size_t i = 0, first = 0; i < old->legs.count && status == HC_OK; first += old->legs.at[i++].changes) {
        const hc_leg *leg = &old->legs.at[i];
        if (leg->kind == HC_LEG_LITERAL) {
            hc_sequence_clear(&literal);
            hc_put_copy(aligner->cpu, hc_bases_strand(&old->literals), 0, hc_walk_of(old, leg, first), &literal);
            status = hc_sequence_status(&literal, error);
            if (status == HC_OK) status = hc_align(aligner, &literal, &(hc_u64s){0}, trace, error);
            continue;
        }
        HC_PUSH(&trace->legs, *leg);
        if (!leg->changes || !HC_RESERVE(&trace->changes, leg->changes)) continue;
        memcpy(trace->changes.at + trace->changes.count, old->changes.at + first, leg->changes * sizeof(hc_change));
        trace->changes.count += leg->changes;
    }
    hc_sequence_free(&literal);
    return status == HC_OK ? hc_trace_status(trace, error) : status;
}

static hc_status align_to(hc_entrant *e, hc_pool *pool, hc_error *error) {
    hc_pool_view view = hc_view_of(pool);
    hc_aligner aligner = {e->aligner.cpu, &view, NULL, e->aligner.thorough, false, e->aligner.window_bits};
    for (size_t i = 0; i < e->draft.blocks.count && pool->segments.count; i++) {
        hc_trace *old = &e->draft.blocks.at[i].trace, trace = {0};
        if (!old->literals.count) continue;
        hc_status status = hc_pool_index(pool, e->draft.store->workers, error);
        if (status == HC_OK) status = realign(&aligner, old, &trace, error);
        e->matched_bases += status == HC_OK ? unmatched_in(old) - unmatched_in(&trace) : 0;
        hc_trace_free(old);
        *old = trace;
        hc_trace_trim(old);
        e->layered = false;
        HC_TRY(status);
    }
    return HC_OK;
}

/* Those who lean on a kept part have taken what follows it to be all A. */
static hc_status start_from_kept(hc_entrant *e, hc_error *error) {
    hc_draft *draft = &e->draft;
    hc_pool own = {0};
    hc_status status = hc_pool_add(&own, e->aligner.cpu, draft->item.id, hc_bases_strand(&e->kept_part), 0, error);
    if (status == HC_OK) status = align_to(e, &own, error);
    hc_pool_free(&own);
    bool grows = false;
    for (size_t i = 0; i < draft->blocks.count; i++) grows |= draft->blocks.at[i].trace.literals.count > 0;
    draft->part = e->kept_part;
    e->kept_part = (hc_bases){0};
    for (unsigned i = 0; grows && i < HC_STOCK_MARGIN; i++) hc_bases_put(&draft->part, 0, 1);
    return status;
}

hc_status hc_entrant_share(hc_entrant *e, bool is_last, hc_error *error) {
    hc_draft *draft = &e->draft;
    hc_pool *fresh = &e->cohort->fresh;
    if (e->kept_part.count) HC_TRY(start_from_kept(e, error));
    HC_TRY(align_to(e, fresh, error));
    HC_TRY(hc_draft_make_part(draft, error));
    if (!draft->part.count) return HC_OK;
    e->layered = false;
    HC_TRY(hc_family_adopt(draft->family, draft->item.id, hc_bases_strand(&draft->part), error));
    return is_last ? HC_OK
                   : hc_pool_add(fresh, e->aligner.cpu, draft->item.id, hc_bases_strand(&draft->part), 0, error);
}
