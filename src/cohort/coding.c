#include "cohort/coding.h"

/* A lesson is planned as if for at most so many samples. */
#define MOST_PUPILS 4096
/* After so many lessons one starts afresh, since a reader needs them all. */
#define MOST_LESSONS 24
/* A sample with this many steps is worth a lesson of its own. */
#define MANY_STEPS 20000
/* A lesson that saves less is dropped. */
#define LEAST_SAVED_BITS 32
/* A thread looks among so many entrants for one that need not wait. Each has a bit of `awaits`. */
#define LOOK_AHEAD 63
/* Among the first so many of those, it prefers one that it has read itself. */
#define LOOK_FOR_OWN 8
/* A lesson learns little from more steps. */
#define ENOUGH_STEPS 100000

typedef struct {
    hc_entrants wave;
    const hc_encoding *encoding;
    bool teaches;        /* one of them does, from the drafts of the others */
    atomic_size_t begun; /* every entrant before this one has been begun */
} coding;

/* Notes whom each entrant will wait for, among the LOOK_AHEAD before it. */
static void note_waits(hc_entrants wave) {
    for (size_t i = 0; i < wave.count; i++) {
        hc_entrant *e = wave.at[i];
        e->awaits = e->teaches ? hc_low_bits(hc_min(i, LOOK_AHEAD)) : 0;
        for (size_t j = 0; j < e->draft.leans.count; j++) {
            uint64_t back = e->draft.item.id - e->draft.leans.at[j];
            if (back && back <= i && back <= LOOK_AHEAD) e->awaits |= UINT64_C(1) << (back - 1);
        }
    }
}

static bool is_ready(hc_entrants wave, size_t index) {
    uint64_t left = wave.at[index]->awaits;
    while (left && atomic_load(&wave.at[index - 1 - hc_lowest_bit(left)]->done)) left &= left - 1;
    return !left;
}

/* Begins the first of so many entrants that will not have to wait, if any. With `own`, it must be one that this thread
 * has read, and so has in its cache. */
static hc_entrant *take_ready(const coding *c, size_t first, size_t count, bool own) {
    for (size_t i = first; i < hc_min(first + count, c->wave.count); i++) {
        hc_entrant *e = c->wave.at[i];
        if (atomic_load(&e->begun) || (own && !pthread_equal(e->reader, pthread_self()))) continue;
        if (is_ready(c->wave, i) && !atomic_exchange(&e->begun, true)) return e;
    }
    return NULL;
}

/* Begins an entrant that will not have to wait, or else the first that is left. Either way all that it needs have been
 * begun, so its waits end. NULL if none is left. */
static hc_entrant *take_next(coding *c) {
    for (size_t first = c->begun; first < c->wave.count; first++) {
        if (atomic_load(&c->wave.at[first]->begun)) continue;
        c->begun = first;
        hc_entrant *e = take_ready(c, first, LOOK_FOR_OWN, true);
        if (!e) e = take_ready(c, first, LOOK_AHEAD, false);
        if (e) return e;
        if (!atomic_exchange(&c->wave.at[first]->begun, true)) return c->wave.at[first];
    }
    return NULL;
}

static hc_status wait_for(coding *c, hc_entrant *other, hc_error *error) {
    hc_workers_await(c->encoding->store->workers, &other->done);
    if (other->status != HC_OK) *error = other->error;
    return other->status;
}

static hc_status choose_steps(hc_draft *draft, hc_error *error) {
    HC_TRY(hc_draft_choose_steps(draft, error));
    HC_TRY(hc_draft_choose_guides(draft, error));
    return hc_draft_keep_donors(draft, error);
}

/* Waits for the donors that are in the wave. If any donor is damaged, it does without them all. */
static hc_status lean_on_donors(coding *c, hc_draft *draft, hc_error *error) {
    for (size_t i = 0; i < draft->leans.count; i++) {
        hc_entrant *donor = hc_entrant_by_id(c->wave, draft->leans.at[i]);
        if (donor) HC_TRY(wait_for(c, donor, error));
    }
    hc_status status = choose_steps(draft, error);
    if (status == HC_ERR_DAMAGED) {
        draft->leans.count = 0;
        status = choose_steps(draft, error);
    }
    return status;
}

/* Sets *teacher to 0, for the built-in model, if the cohort's is damaged or can take no further lesson. */
static hc_status find_teacher(hc_entrant *e, uint64_t *teacher, hc_error *error) {
    hc_draft *draft = &e->draft;
    const hc_taught_model *model;
    *teacher = e->kept_lesson ? 0 : e->cohort->tip.teacher;
    hc_status status = hc_model_of(draft->family, *teacher, &model, error);
    if (status == HC_ERR_DAMAGED || (status == HC_OK && e->teaches && model->lessons >= MOST_LESSONS)) {
        *teacher = 0;
        status = hc_model_of(draft->family, 0, &model, error);
    }
    if (status == HC_OK) draft->taught = &model->model;
    return status;
}

/* Returns through *weight how many times over the same is likely to come. */
static hc_status train(coding *c, hc_entrant *e, hc_lane_model *trained, unsigned *weight, hc_error *error) {
    uint64_t count = 1, steps = 0;
    *trained = *e->draft.taught;
    hc_lane_model_forget(trained);
    for (hc_entrant **other = c->wave.at; e->teaches && *other != e && steps < ENOUGH_STEPS; other++) {
        if ((*other)->cohort != e->cohort || !hc_entrant_has_lane(*other)) continue;
        HC_TRY(wait_for(c, *other, error));
        HC_TRY(hc_draft_train(&(*other)->draft, trained, error));
        steps += hc_draft_steps(&(*other)->draft);
        count++;
    }
    *weight = e->teaches ? (unsigned)hc_max(hc_min(e->cohort->tip.members, MOST_PUPILS) / count, 1) : 1;
    return hc_draft_train(&e->draft, trained, error);
}

static hc_status plan_lesson(coding *c, hc_entrant *e, hc_error *error) {
    hc_draft *draft = &e->draft;
    hc_lane_model *trained = malloc(sizeof *trained);
    unsigned weight;
    draft->lesson = malloc(sizeof *draft->lesson);
    hc_status status = trained && draft->lesson ? train(c, e, trained, &weight, error) : hc_fail_memory(error);
    if (status == HC_OK) *draft->lesson = *draft->taught;
    if (status != HC_OK || hc_plan_lesson(draft->lesson, trained, weight) < LEAST_SAVED_BITS) {
        free(draft->lesson);
        draft->lesson = NULL;
    }
    free(trained);
    return status;
}

static hc_status code_lane(coding *c, hc_entrant *e, hc_error *error) {
    hc_draft *draft = &e->draft;
    hc_store *store = draft->store;
    hc_choice choice = {
        {.cpu = store->cpu, .workers = store->workers, .level = draft->item.level}, c->encoding->assignment, true};
    uint64_t teacher;
    hc_lane *lane;
    HC_TRY(hc_part_encode(&choice, hc_bases_strand(&draft->part), c->encoding->verify, &draft->coded_part, error));
    if (!e->layered) HC_TRY(hc_draft_layer(draft, error));
    HC_TRY(lean_on_donors(c, draft, error));
    HC_TRY(find_teacher(e, &teacher, error));
    HC_TRY(hc_draft_name_leans(draft, teacher, error));
    draft->lesson = e->kept_lesson;
    e->kept_lesson = NULL;
    draft->schooling.teaches = e->teaches || draft->lesson;
    bool alone_in_stream = draft->item.joined && !e->cohort->tip.members;
    if (!draft->lesson && !alone_in_stream && (e->teaches || hc_draft_steps(draft) >= MANY_STEPS))
        HC_TRY(plan_lesson(c, e, error));
    HC_TRY(hc_draft_code(draft, error));
    if (c->encoding->verify) return hc_draft_verify(draft, error);
    return hc_lane_adopt(draft->family, &draft->item, &draft->leans, hc_buffer_bytes(&draft->coded_lane), &lane, error);
}

static void code_entrant(coding *c, hc_entrant *e, hc_store *session) {
    hc_workers *workers = c->encoding->store->workers;
    e->draft.store = session;
    e->draft.workers = workers;
    e->status = !session ? hc_fail_memory(&e->error) : hc_entrant_has_lane(e) ? code_lane(c, e, &e->error) : HC_OK;
    if (!c->teaches) hc_draft_shed(&e->draft);
    hc_workers_raise(workers, &e->done);
}

/* One thread's share of the wave. Once all are begun, it does the chores of those that are not done. */
static void code_some(void *user, size_t index) {
    coding *c = user;
    (void)index;
    hc_store *store = c->encoding->store, *session = c->wave.count > 1 ? hc_session_take_quiet(store->root) : store;
    hc_workers *workers = store->workers;
    for (hc_entrant *e; (e = take_next(c));) code_entrant(c, e, session);
    if (session && session != store) hc_session_give_back(session);
    for (size_t i = c->wave.count; i--;) hc_workers_await(workers, &c->wave.at[i]->done);
}

/* The last entrant of a cohort teaches, from all of them, if they take its size past a power of two. More lessons would
 * save little, and a reader needs those of all its donors. */
static void appoint_teachers(hc_entrants wave, hc_cohort *cohorts) {
    for (const hc_cohort *cohort = cohorts; cohort; cohort = cohort->next) {
        uint64_t before = cohort->tip.members, after = before;
        hc_entrant *last = NULL;
        for (size_t i = 0; i < wave.count; i++) {
            if (wave.at[i]->cohort != cohort || !hc_entrant_has_lane(wave.at[i])) continue;
            last = wave.at[i];
            after++;
        }
        if (last) last->teaches = hc_bit_width(after) > hc_bit_width(before);
    }
}

void hc_code_entrants(hc_entrants wave, const hc_encoding *encoding) {
    coding c = {wave, encoding, .teaches = false};
    hc_workers *workers = encoding->store->workers;
    appoint_teachers(wave, encoding->store->held[HC_HELD_COHORTS].data);
    for (size_t i = 0; i < wave.count; i++) c.teaches |= wave.at[i]->teaches;
    note_waits(wave);
    hc_workers_for(workers, hc_min(wave.count, hc_workers_threads(workers)), code_some, &c);
}
