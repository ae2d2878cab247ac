#include "ops/picks.h"

#include "cohort/wave.h"

static bool is_wanted(hc_store *store, const hc_member *member) {
    hc_item item, old;
    hc_error ignored;
    return member->size && member->size <= HC_LARGEST_IN_WAVE &&
           hc_name_input(&member->input, &item, &ignored) == HC_OK &&
           hc_shelf_find(store, item.name, &old, &ignored) == HC_OK && !old.id;
}

static hc_status pick_from(hc_picks *picks, size_t first, hc_error *error) {
    const hc_input *wanted[HC_PICKED_AHEAD] = {0};
    for (size_t i = first; i < picks->count; i++)
        if (is_wanted(picks->roster->store, picks->members[i])) wanted[i] = &picks->members[i]->input;
    picks->picked = true;
    memset(picks->references, 0, sizeof picks->references);
    hc_status status = hc_pick_for_files(picks->roster, wanted, picks->count, picks->references, error);
    return status == HC_ERR_CANCELLED ? status : HC_OK;
}

hc_status hc_picks_get(hc_picks *picks, size_t place, uint64_t *reference, hc_error *error) {
    if (!picks->picked) HC_TRY(pick_from(picks, place, error));
    *reference = picks->references[place];
    return HC_OK;
}
