#include "cohort/wave.h"

#include "cohort/coding.h"
#include "shelf/cache.h"

#define MOST_ENTRANTS 512
#define MOST_SIZE ((uint64_t)128 << 20)
/* Entrants are aligned to the cohort as it was before their wave, so a wave stays small beside the store: it has one
 * for every so many items. A young store allows one for every so many samples that are coming, up to MOST_AT_FIRST. */
#define ITEMS_PER_ENTRANT 8
#define COMING_PER_ENTRANT 64
#define MOST_AT_FIRST 16
/* Each brings its pool and its family into memory. */
#define MOST_COHORTS 32

static hc_status append_to_store(void *store, hc_bytes bytes, hc_error *error) {
    return hc_refstore_append(((hc_store *)store)->refstore, bytes, error);
}

static hc_status add_to_store(void *user, const hc_item *item, const hc_u64s *leans, hc_error *error) {
    hc_store *store = user;
    store->uncommitted = true;
    return hc_refstore_add(store->refstore, item, leans, error);
}

hc_destination hc_store_destination(hc_store *store) {
    return (hc_destination){{append_to_store, store}, add_to_store};
}

hc_status hc_wave_enter(hc_wave *wave, hc_cohort *cohort, uint64_t size, hc_entrant **entrant, hc_error *error) {
    if (!HC_RESERVE(&wave->entrants, 1) || !(*entrant = hc_entrant_create(cohort))) return hc_fail_memory(error);
    size_t other = wave->entrants.count;
    while (other && wave->entrants.at[other - 1]->cohort != cohort) other--;
    wave->cohorts += !other;
    (*entrant)->lavish = wave->lavish;
    wave->entrants.at[wave->entrants.count++] = *entrant;
    wave->size += size;
    return HC_OK;
}

bool hc_wave_is_full(const hc_wave *wave) {
    size_t least = hc_min(wave->coming / COMING_PER_ENTRANT, MOST_AT_FIRST),
           usual = hc_min(hc_shelf_count(wave->encoding.store) / ITEMS_PER_ENTRANT, MOST_ENTRANTS);
    return wave->size >= MOST_SIZE || wave->cohorts == MOST_COHORTS || wave->entrants.count >= hc_max(least, usual);
}

static bool is_damaged(const hc_wave *wave) {
    bool damaged = false;
    for (const hc_cohort *cohort = wave->encoding.store->held[HC_HELD_COHORTS].data; cohort; cohort = cohort->next)
        damaged |= hc_cohort_damaged(cohort);
    return damaged;
}

/* All entrants of a cohort get one family, since they are to find each other there. */
static hc_status prepare(hc_wave *wave, hc_error *error) {
    hc_store *store = wave->encoding.store;
    for (hc_cohort *cohort = store->held[HC_HELD_COHORTS].data; cohort; cohort = cohort->next) {
        hc_family *family = NULL;
        uint64_t id = cohort->reference->item.id;
        for (size_t i = 0; i < wave->entrants.count; i++) {
            hc_draft *draft = &wave->entrants.at[i]->draft;
            if (wave->entrants.at[i]->cohort != cohort) continue;
            if (family) {
                hc_family_hold(family);
            } else {
                HC_TRY(hc_cohort_prepare(cohort, error));
                HC_TRY((cohort->apart ? hc_family_create : hc_family_take)(store, id, &family, error));
            }
            hc_family_drop(draft->family);
            draft->family = family;
            draft->may_renew = wave->entrants.count == 1 && !cohort->apart;
        }
        if (!family && hc_cohort_damaged(cohort)) HC_TRY(hc_cohort_prepare(cohort, error));
    }
    return HC_OK;
}

static hc_status read_entrant(const hc_wave *wave, size_t index, hc_store *store, hc_error *error) {
    hc_entrant *e = wave->entrants.at[index];
    bool lone = wave->entrants.count == 1;
    hc_encoding encoding = wave->encoding;
    hc_entrant_begin(e, store, lone);
    encoding.store = store;
    encoding.partner = &e->partner;
    encoding.sink = lone ? wave->to.sink : hc_buffer_sink(&e->body);
    if (!lone) encoding.progress.task = NULL;
    HC_TRY(wave->read(wave->user, index, &encoding, &e->draft.item, error));
    e->bases = encoding.bases;
    return hc_entrant_find_neighbours(e, error);
}

static void read_aside(void *user, size_t index) {
    const hc_wave *wave = user;
    hc_entrant *e = wave->entrants.at[index];
    hc_store *session = hc_session_take_quiet(wave->encoding.store->root);
    e->status = session ? read_entrant(wave, index, session, &e->error) : hc_fail_memory(&e->error);
    if (session) hc_session_give_back(session);
}

/* Even an entrant that came out well is read again after damage: a damaged index finds less. */
hc_status hc_wave_read(hc_wave *wave, hc_error *error) {
    hc_store *store = wave->encoding.store;
    for (unsigned attempt = 0; attempt < HC_HEAL_ATTEMPTS; attempt++) {
        HC_TRY(prepare(wave, error));
        if (wave->entrants.count == 1) {
            wave->entrants.at[0]->status = read_entrant(wave, 0, store, &wave->entrants.at[0]->error);
            return HC_OK;
        }
        if (wave->encoding.progress.task) HC_TRY(hc_report_progress(store, wave->encoding.progress, error));
        hc_workers_for(wave->in_turn ? NULL : store->workers, wave->entrants.count, read_aside, wave);
        if (!is_damaged(wave)) return HC_OK;
    }
    return hc_fail_damaged(error, "cache, again and again; check the disk");
}

static void meet(void *wave, size_t index) { hc_meet_entrants(*(const hc_entrants *)wave, index); }

static hc_status arrange(hc_store *store, hc_entrants wave, hc_error *error) {
    hc_status status = HC_OK;
    hc_workers_for(store->workers, wave.count, meet, &wave);
    for (size_t i = 0; i < wave.count && status == HC_OK; i++) {
        wave.at[i]->draft.store = store;
        status = hc_choose_donors(wave, wave.at[i], error);
        if (status == HC_OK) status = hc_entrant_share(wave.at[i], i + 1 == wave.count, error);
    }
    for (size_t i = 0; i < wave.count; i++) hc_pool_free(&wave.at[i]->cohort->fresh);
    return status;
}

static hc_status append(const hc_wave *wave, const hc_entrant *e, hc_error *error) {
    const hc_draft *draft = &e->draft;
    const hc_buffer *pieces[] = {&e->body, &draft->coded_part, &draft->coded_lane};
    if (e->status != HC_OK) *error = e->error;
    HC_TRY(e->status);
    for (size_t i = 0; i < HC_COUNT_OF(pieces); i++)
        if (pieces[i]->size) HC_TRY(wave->to.sink.append(wave->to.sink.user, hc_buffer_bytes(pieces[i]), error));
    return wave->to.add(wave->to.sink.user, &draft->item, &draft->leans, error);
}

static bool is_chosen(const hc_entrant *e) { return e->status == HC_OK && !e->skipped; }

static hc_status store_chosen(hc_wave *wave, hc_entrants chosen, hc_error *error) {
    HC_TRY(arrange(wave->encoding.store, chosen, error));
    hc_code_entrants(chosen, &wave->encoding);
    for (size_t i = 0; i < chosen.count; i++) {
        const hc_entrant *e = chosen.at[i];
        while (wave->entrants.at[wave->stored] != e) wave->stored++;
        HC_TRY(append(wave, e, error));
        wave->stored++;
        if (hc_item_has_lane(&e->draft.item))
            HC_TRY(hc_cohort_admit(e->cohort, e->draft.family, &e->draft.item, hc_sketch_of(&e->sketch), error));
    }
    return HC_OK;
}

hc_status hc_wave_store(hc_wave *wave, hc_error *error) {
    hc_store *store = wave->encoding.store;
    hc_entrants chosen = {malloc((wave->entrants.count + 1) * sizeof(hc_entrant *)), 0};
    if (!chosen.at) return hc_fail_memory(error);
    uint64_t next_id = hc_shelf_count(store) + 1;
    for (size_t i = 0; i < wave->entrants.count; i++) {
        if (!is_chosen(wave->entrants.at[i])) continue;
        wave->entrants.at[i]->draft.item.id = next_id++;
        chosen.at[chosen.count++] = wave->entrants.at[i];
    }
    hc_status status = chosen.count ? store_chosen(wave, chosen, error) : HC_OK;
    free(chosen.at);
    if (status == HC_OK) {
        wave->stored = wave->entrants.count;
    } else if (store == store->root) { /* they know of ids that will now go to others */
        hc_release(store, HC_HELD_COHORTS);
        hc_release(store, HC_HELD_FAMILIES);
    }
    return status;
}

void hc_wave_clear(hc_wave *wave) {
    for (size_t i = 0; i < wave->entrants.count; i++) hc_entrant_free(wave->entrants.at[i]);
    HC_ARRAY_FREE(&wave->entrants);
    wave->size = wave->stored = wave->cohorts = 0;
}
