#include "cohort/pick.h"

#include "diff/index.h"
#include "item/jobs.h"
#include "shelf/cache.h"

/* Enough to tell strains of one species apart, in about a millisecond a reference. */
#define SPOTS 2048
#define SPOT_BASES (2 * (uint64_t)HC_WORD_BASES)
#define ENOUGH_BASES ((uint64_t)1 << 20)
/* Text that usually has so many. */
#define ENOUGH_TEXT (ENOUGH_BASES + ENOUGH_BASES / 16)
#define LOADED_AT_ONCE 8

/* What is kept of a sample. */
typedef struct {
    hc_u64s signature;
    hc_bases spots;
    uint64_t stride;
    hc_shortlist list; /* with the likeness of each, once it is known */
    bool failed;
} trial;

typedef struct {
    hc_roster *roster;
    trial *trials;
    size_t count;
    const hc_input *const *inputs;
    hc_reference *loaded[LOADED_AT_ONCE];
    size_t loaded_count;
    atomic_bool starved;
} picking;

/* A file may begin with a long gap, or with something that is not DNA. */
static hc_status gather_bases(hc_store *store, hc_feed *feed, hc_streams *streams, hc_bases *bases, hc_error *error) {
    for (size_t i = 0; i < HC_FEED_LOOKAHEAD && bases->count < ENOUGH_BASES; i++) {
        const hc_buffer *text;
        hc_cut cut;
        HC_TRY(hc_feed_peek(feed, i, &text, &cut, error));
        if (!text) break;
        cut.start.lane_holes = SIZE_MAX;
        HC_TRY(hc_split(store->cpu, hc_buffer_bytes(text), cut.start, streams, error));
        const hc_bases *symbols = &streams->sequence.symbols;
        if (hc_alphabet_bits(streams->alphabet) == 2)
            hc_bases_copy(store->cpu, bases, hc_bases_strand(symbols), 0,
                          hc_min(symbols->count, ENOUGH_BASES - bases->count));
    }
    return hc_buffer_status(&bases->bytes, error);
}

static hc_status keep_spots(hc_cpu cpu, hc_strand bases, trial *t, hc_error *error) {
    uint64_t apart = hc_max(bases.count / SPOTS, HC_WORD_BASES), kept = apart > SPOT_BASES ? SPOT_BASES : bases.count;
    t->stride = hc_min(apart, SPOT_BASES);
    for (uint64_t at = 0; at < bases.count; at += hc_max(apart, kept))
        hc_bases_copy(cpu, &t->spots, bases, at, hc_min(kept, bases.count - at));
    return hc_buffer_status(&t->spots.bytes, error);
}

static hc_status begin_trial(hc_store *store, hc_feed *feed, trial *t, hc_error *error) {
    hc_job *job = hc_job_take(store);
    if (!job) return hc_fail_memory(error);
    hc_bases bases = {0};
    hc_status status = job->status = gather_bases(store, feed, &job->block.streams, &bases, error);
    hc_job_give_back(store, job);
    if (status == HC_OK) status = hc_signature_make(hc_bases_strand(&bases), &t->signature, error);
    if (status == HC_OK) status = keep_spots(store->cpu, hc_bases_strand(&bases), t, error);
    hc_buffer_free(&bases.bytes);
    return status;
}

static void free_trial(trial *t) {
    HC_ARRAY_FREE(&t->signature);
    hc_buffer_free(&t->spots.bytes);
    HC_ARRAY_FREE(&t->list);
}

static void shortlist(void *user, size_t index) {
    picking *p = user;
    trial *t = &p->trials[index];
    hc_error ignored;
    if (!t->failed && hc_roster_shortlist(p->roster, &t->signature, &t->list, &ignored) != HC_OK) p->starved = true;
    if (!t->spots.count) t->list.count = hc_min(t->list.count, 1);
}

static hc_status shortlist_all(picking *p, hc_error *error) {
    for (unsigned attempt = 0; attempt < HC_HEAL_ATTEMPTS; attempt++) {
        HC_TRY(hc_roster_prepare(p->roster, error));
        hc_workers_for(p->roster->store->workers, p->count, shortlist, p);
        if (!p->roster->index->damaged) return p->starved ? hc_fail_memory(error) : HC_OK;
    }
    return hc_fail_damaged(error, "cache, again and again; check the disk");
}

/* The share of the spots' k-mers that the index has, in millionths, less what chance would give. */
static int64_t likeness(const hc_index *index, const trial *t) {
    uint64_t found = 0, tried = 1;
    for (uint64_t at = 0; at < t->spots.count; at += t->stride, tried += HC_WORD_BASES)
        found += hc_count_bits(hc_index_screen(index, hc_bases_strand(&t->spots), at, HC_WORD_BASES));
    return ((int64_t)(found * 1000000 / tried) - 1000000 / HC_FILTER_ODDS) * index->shape.step;
}

/* The first reference from `id` on that has to be rated for the trial, or NULL. */
static hc_pair *rival_from(const trial *t, uint64_t id) {
    size_t at = hc_lower_bound(t->list.at, t->list.count, sizeof *t->list.at, id);
    return t->list.count > 1 && at < t->list.count ? &t->list.at[at] : NULL;
}

static void rate(void *user, size_t index) {
    const picking *p = user;
    for (size_t i = 0; i < p->loaded_count; i++) {
        const hc_reference *reference = p->loaded[i];
        hc_pair *rival = rival_from(&p->trials[index], reference->item.id);
        if (rival && rival->key == reference->item.id)
            rival->value = (uint64_t)likeness(reference->segment.index, &p->trials[index]);
    }
}

static hc_status rate_all(picking *p, hc_error *error) {
    for (unsigned attempt = 0; attempt < HC_HEAL_ATTEMPTS; attempt++) {
        bool damaged = false;
        for (size_t i = 0; i < p->loaded_count; i++) HC_TRY(hc_reference_load(p->loaded[i], true, error));
        hc_workers_for(p->roster->store->workers, p->count, rate, p);
        for (size_t i = 0; i < p->loaded_count; i++) damaged |= hc_segment_damaged(&p->loaded[i]->segment);
        if (!damaged) return HC_OK;
    }
    return hc_fail_damaged(error, "cache, again and again; check the disk");
}

/* The next reference that any trial has to rate, or UINT64_MAX. */
static uint64_t next_rival(const picking *p, uint64_t after) {
    uint64_t next = UINT64_MAX;
    for (size_t i = 0; i < p->count; i++) {
        const hc_pair *rival = rival_from(&p->trials[i], after + 1);
        if (rival) next = hc_min(next, rival->key);
    }
    return next;
}

static uint64_t winner(const hc_shortlist *list) {
    size_t best = 0;
    for (size_t i = 1; i < list->count; i++)
        if ((int64_t)list->at[i].value > (int64_t)list->at[best].value) best = i;
    return list->count ? list->at[best].key : 0;
}

/* Each reference is loaded once for all the trials. */
static hc_status decide(picking *p, uint64_t *best, hc_error *error) {
    hc_store *store = p->roster->store;
    HC_TRY(shortlist_all(p, error));
    for (uint64_t id = next_rival(p, 0); id != UINT64_MAX;) {
        for (p->loaded_count = 0; id != UINT64_MAX && p->loaded_count < LOADED_AT_ONCE; id = next_rival(p, id))
            HC_TRY(hc_reference_of(store, id, &p->loaded[p->loaded_count++], error));
        HC_TRY(rate_all(p, error));
        hc_references_trim(store);
    }
    for (size_t i = 0; i < p->count; i++) best[i] = winner(&p->trials[i].list);
    return HC_OK;
}

hc_status hc_pick_reference(hc_roster *roster, hc_feed *feed, uint64_t *best, hc_error *error) {
    trial t = {0};
    hc_status status = begin_trial(roster->store, feed, &t, error);
    if (status == HC_OK) status = decide(&(picking){roster, &t, .count = 1}, best, error);
    free_trial(&t);
    return status;
}

static void read_file(void *user, size_t index) {
    const picking *p = user;
    hc_store *session = p->inputs[index] ? hc_session_take_quiet(p->roster->store->root) : NULL;
    hc_feed feed = {0};
    hc_error ignored;
    bool opened = session && hc_feed_open(&feed, p->inputs[index], NULL, false, &ignored) == HC_OK;
    feed.cutter.block_size = feed.cutter.reads_block_size = ENOUGH_TEXT;
    p->trials[index].failed = !opened || begin_trial(session, &feed, &p->trials[index], &ignored) != HC_OK;
    hc_feed_free(&feed);
    if (session) hc_session_give_back(session);
}

hc_status hc_pick_for_files(hc_roster *roster, const hc_input *const *inputs, size_t count, uint64_t *best,
                            hc_error *error) {
    picking p = {roster, calloc(count, sizeof(trial)), count, inputs, .loaded_count = 0};
    if (!p.trials) return hc_fail_memory(error);
    hc_workers_for(roster->store->workers, count, read_file, &p);
    hc_status status = decide(&p, best, error);
    for (size_t i = 0; i < count; i++) free_trial(&p.trials[i]);
    free(p.trials);
    return status;
}
