#include "archive/tally.h"

/* A value's first coming counts for less than each later one, since many values never come twice. */
#define FIRST_WEIGHT 1
#define WEIGHT 2

/* One of the values other than the last, by its weight. */
static unsigned code_place(hc_coder *coder, const hc_tally *tally, unsigned wanted) {
    unsigned last = tally->last - 1, total = tally->total - (tally->last ? tally->weights[last] : 0), place = 0;
    uint64_t step = coder->range / total, below = 0;
    uint64_t target = coder->decoding ? hc_min(coder->low / step, total - 1) : UINT64_MAX;
    if (coder->decoding) wanted = HC_TALLIED;
    for (; place != wanted; place++) {
        unsigned weight = place == last ? 0 : tally->weights[place];
        if (below + weight > target) break;
        below += weight;
    }
    hc_coder_narrow(coder, step * below, step * tally->weights[place]);
    return place;
}

bool hc_tally_code(hc_coder *coder, hc_tally *tally, uint64_t *value) {
    unsigned place = 0;
    while (!coder->decoding && place < tally->count && tally->values[place] != *value) place++;
    if (tally->last && hc_code_flag(coder, &tally->repeats[tally->outcome], place + 1 == tally->last)) {
        place = tally->last - 1;
        tally->outcome = HC_TALLY_SAME;
    } else if (tally->count > (tally->last > 0) && hc_code_flag(coder, &tally->known, place < tally->count)) {
        place = code_place(coder, tally, place);
        tally->outcome = HC_TALLY_KNOWN;
    } else {
        tally->outcome = HC_TALLY_NEW;
        return false;
    }
    tally->weights[place] += WEIGHT;
    tally->total += WEIGHT;
    tally->last = place + 1;
    *value = tally->values[place];
    return true;
}

void hc_tally_add(hc_tally *tally, uint64_t value) {
    tally->last = 0;
    if (tally->count == HC_TALLIED) return;
    tally->values[tally->count] = value;
    tally->weights[tally->count] = FIRST_WEIGHT;
    tally->total += FIRST_WEIGHT;
    tally->last = ++tally->count;
}
