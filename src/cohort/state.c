/* The state file has the tip; the chains of the pool's segments, after how many they are, and of the runs of marks; the
 * pool's owners; the founders; the latest members; and the reference's sketch. Only a writer comes here. */
#include "cohort/state.h"

#include "shelf/cache.h"

enum { TIP, CHAINS, OWNERS, FOUNDERS, LATEST, SKETCH, SECTIONS };

hc_landmark hc_landmark_of(const hc_item *item) {
    const uint64_t numbers[] = {item->checksum,  item->reference, item->stored_size,
                                item->lane_size, item->pooled,    item->donors};
    return (hc_landmark){item->id, hc_checksum((hc_bytes){(const uint8_t *)numbers, sizeof numbers})};
}

static bool still_stands(const hc_cohort *cohort, hc_landmark landmark) {
    hc_item item;
    hc_error ignored;
    return !landmark.id || (hc_shelf_item(cohort->store, landmark.id, &item, &ignored) == HC_OK &&
                            hc_landmark_of(&item).digest == landmark.digest);
}

static hc_image_place state_place(const hc_cohort *cohort) {
    return hc_cache_place(cohort->folder, HC_CACHE_STATE, hc_chain(cohort->reference->item.chain, HC_FORMAT_VERSION));
}

#define LOAD_ARRAY(array, section)                                                                                     \
    (HC_RESERVE(array, (section).size / sizeof *(array)->at + 1) &&                                                    \
     ((array)->count = (section).size / sizeof *(array)->at, memcpy((array)->at, (section).data, (section).size)))

static bool load_parts(hc_cohort *cohort, const hc_bytes *sections) {
    const uint64_t *chains = (const uint64_t *)sections[CHAINS].data;
    bool whole = LOAD_ARRAY(&cohort->pool.owners, sections[OWNERS]) &&
                 LOAD_ARRAY(&cohort->founders, sections[FOUNDERS]) && LOAD_ARRAY(&cohort->latest, sections[LATEST]) &&
                 LOAD_ARRAY(&cohort->sketch, sections[SKETCH]);
    for (size_t i = 1; whole && i < sections[CHAINS].size / sizeof *chains; i++)
        whole = i <= chains[0] ? hc_pool_load(&cohort->pool, chains[i]) : hc_marks_load(&cohort->marks, chains[i]);
    return whole;
}

void hc_state_load(hc_cohort *cohort) {
    hc_image_place place = state_place(cohort);
    hc_image *state = hc_cache_open(&place);
    hc_cohort_tip tip;
    bool sound = state && state->sections[TIP].size == sizeof tip;
    for (unsigned i = 0; sound && i < SECTIONS; i++)
        sound = hc_image_check(state, state->sections[i].data, state->sections[i].size);
    if (sound) memcpy(&tip, state->sections[TIP].data, sizeof tip);
    if (sound && still_stands(cohort, tip.last_member) && still_stands(cohort, tip.last_owner)) {
        /* A store that was put back from a backup may have other samples under the ids that were passed over. */
        if (!still_stands(cohort, tip.seen)) tip.seen = tip.last_member;
        cohort->tip = tip;
        cohort->broken = !load_parts(cohort, state->sections);
    } else {
        hc_state_erase(cohort);
    }
    hc_image_free(state);
}

#define PUT_ARRAY(writer, array) hc_image_put_section((writer), (array)->at, (array)->count * sizeof *(array)->at)

bool hc_state_save(const hc_cohort *cohort) {
    hc_image_place place = state_place(cohort);
    hc_u64s chains = {0};
    hc_image_writer *writer;
    hc_image *state = NULL;
    hc_error ignored;
    bool saved = false;
    HC_PUSH(&chains, cohort->pool.chains.count - 1);
    for (size_t i = 1; i < cohort->pool.chains.count; i++) HC_PUSH(&chains, cohort->pool.chains.at[i]);
    for (size_t i = 0; i < cohort->marks.chains.count; i++) HC_PUSH(&chains, cohort->marks.chains.at[i]);
    if (cohort->folder && !chains.failed && hc_pool_save(&cohort->pool) && hc_marks_save(&cohort->marks) &&
        hc_image_begin(&writer, &(hc_image_place){.tag = place.tag}, &ignored) == HC_OK) {
        hc_image_put_section(writer, &cohort->tip, sizeof cohort->tip);
        PUT_ARRAY(writer, &chains);
        PUT_ARRAY(writer, &cohort->pool.owners);
        PUT_ARRAY(writer, &cohort->founders);
        PUT_ARRAY(writer, &cohort->latest);
        PUT_ARRAY(writer, &cohort->sketch);
        saved =
            hc_image_finish(writer, &state, &ignored) == HC_OK && hc_image_save(state, place.folder, place.name) == 0;
        if (saved) (void)hc_cache_sweep(cohort->folder, chains.at + 1, chains.count - 1, false);
    }
    hc_image_free(state);
    HC_ARRAY_FREE(&chains);
    return saved;
}

void hc_state_erase(const hc_cohort *cohort) {
    hc_image_place place = state_place(cohort);
    hc_cache_remove(&place);
    if (cohort->folder) (void)hc_cache_sweep(cohort->folder, NULL, 0, false);
}
