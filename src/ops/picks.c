#include "ops/picks.h"

#include "cohort/wave.h"

/* Only a regular file can be read twice. */
static bool is_wanted(hc_store *store, const hc_input *input) {
    uint64_t size = hc_input_size(input);
    hc_item item, old;
    hc_error ignored;
    return size && size <= HC_LARGEST_IN_WAVE && hc_name_input(input, &item, &ignored) == HC_OK &&
           hc_shelf_find(store, item.name, &old, &ignored) == HC_OK && !old.id;
}

static hc_status pick_from(hc_picks *picks, size_t first, hc_error *error) {
    const hc_input *wanted[HC_PICKED_AHEAD];
    size_t count = hc_min(picks->count - first, HC_PICKED_AHEAD);
    for (size_t i = 0; i < count; i++)
        wanted[i] = is_wanted(picks->roster->store, &picks->inputs[first + i]) ? &picks->inputs[first + i] : NULL;
    picks->first = first;
    picks->end = first + count;
    memset(picks->references, 0, sizeof picks->references);
    hc_status status = hc_pick_for_files(picks->roster, wanted, count, picks->references, error);
    return status == HC_ERR_CANCELLED ? status : HC_OK;
}

hc_status hc_picks_get(hc_picks *picks, size_t index, uint64_t *reference, hc_error *error) {
    if (index >= picks->end) HC_TRY(pick_from(picks, index, error));
    *reference = picks->references[index - picks->first];
    return HC_OK;
}
