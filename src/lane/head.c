#include "lane/head.h"

#define LIKELY_BIT (HC_PROBABILITY_ONE - HC_PROBABILITY_ONE / 128)
#define MOST_SIZE (UINT64_C(1) << 30)
#define MOST_BLOCKS (UINT64_C(1) << 32)

void hc_code_schooling(hc_coder *coder, hc_schooling *schooling) {
    schooling->taught = hc_code_bit(coder, LIKELY_BIT, schooling->taught);
    schooling->has_lesson = !hc_code_bit(coder, LIKELY_BIT, !schooling->has_lesson);
    schooling->teaches = schooling->has_lesson && hc_code_plain(coder, 1, schooling->teaches);
}

size_t hc_source_rank(const hc_lane_names *names, uint64_t address) {
    uint64_t owner = hc_owner_of(address);
    size_t index = 0;
    while (owner && index < names->lean_count && names->leans[index] != owner) index++;
    return owner ? index + 1 : 0;
}

static bool code_trails(hc_coder *coder, hc_head_model *model, const hc_lane_names *names, hc_directory *directory,
                        size_t most) {
    size_t count = names->alone ? 1 : hc_code_number(coder, &model->blocks, MOST_BLOCKS, directory->trails.count);
    bool present = true;
    if (count > most) return false;
    for (size_t i = 0; i < count; i++) {
        if (coder->decoding) HC_PUSH(&directory->trails, (hc_trail_entry){0});
        if (directory->trails.failed) return false;
        hc_trail_entry *entry = &directory->trails.at[i];
        present = entry->present = names->alone || hc_code_flag(coder, &model->has_trail[present], entry->present);
        if (present && !names->joined) entry->size = hc_code_number(coder, &model->trail_size, MOST_SIZE, entry->size);
    }
    return true;
}

/* Where the directory stands: after a pane, or at first before the reference's. */
typedef struct {
    size_t rank;
    uint64_t window; /* counted within its source */
    uint32_t layer;
    bool started;
} place;

static bool code_place(hc_coder *coder, hc_head_model *model, const hc_lane_names *names, place *at, place next) {
    unsigned state = !at->started ? 0 : at->rank ? 3 : 1U + (at->layer > 0), bits = names->family->window_bits;
    bool same_source = hc_code_flag(coder, &model->same_source[state], next.rank == at->rank),
         later = same_source && at->started;
    if (!same_source && at->rank > names->lean_count) return false;
    if (!same_source)
        at->rank += 1 + hc_code_number(coder, &model->source, names->lean_count - at->rank, next.rank - at->rank - 1);
    uint64_t windows =
        at->rank ? UINT64_C(1) << (HC_PART_BITS - bits) : hc_divide_up(names->family->size, UINT64_C(1) << bits);
    uint64_t first = later ? at->window + 1 : 0;
    uint32_t lowest = 0;
    if (later && (first == windows || hc_code_flag(coder, &model->same_window[state], next.window == at->window))) {
        lowest = at->layer + 1;
    } else {
        if (first >= windows) return false;
        at->window =
            first + hc_code_number(coder, &model->window[at->rank > 0], windows - 1 - first, next.window - first);
    }
    if (lowest == HC_BARE) return false;
    at->layer = lowest + (uint32_t)hc_code_number(coder, &model->layer, HC_BARE - 1 - lowest, next.layer - lowest);
    return at->started = true;
}

static bool code_panes(hc_coder *coder, hc_head_model *model, const hc_lane_names *names, hc_directory *directory,
                       size_t most) {
    unsigned bits = names->family->window_bits;
    place at = {0};
    for (size_t i = 0; hc_code_flag(coder,
                                    &model->more[!i        ? 0
                                                 : at.rank ? 3
                                                           : 1 + ((at.window + 1) << bits >= names->family->size)],
                                    i < directory->panes.count);
         i++) {
        if (coder->decoding) HC_PUSH(&directory->panes, (hc_pane_entry){0});
        if (i == most || directory->panes.failed) return false;
        hc_pane_entry *entry = &directory->panes.at[i];
        place next = {hc_source_rank(names, entry->window),
                      (entry->window - hc_origin_of(hc_owner_of(entry->window))) >> bits, entry->layer, true};
        if (!code_place(coder, model, names, &at, next)) return false;
        uint64_t owner = !at.rank ? 0 : at.rank <= names->lean_count ? names->leans[at.rank - 1] : names->id;
        entry->window = hc_origin_of(owner) + (at.window << bits);
        entry->layer = at.layer;
        if (!names->joined)
            entry->size = hc_code_number(coder, &model->size[at.layer ? 2 : at.rank > 0], MOST_SIZE, entry->size);
    }
    return true;
}

hc_status hc_code_directory(hc_coder *coder, hc_head_model *model, const hc_lane_names *names, hc_directory *directory,
                            size_t most, hc_error *error) {
    if (code_trails(coder, model, names, directory, most) && code_panes(coder, model, names, directory, most))
        return HC_OK;
    return directory->trails.failed || directory->panes.failed ? hc_fail_memory(error) : hc_fail_damaged(error, "lane");
}

void hc_code_guides(hc_coder *coder, hc_trail_model *model, unsigned donors, uint64_t block, hc_guides *guides) {
    guides->count = donors ? (unsigned)hc_code_number(coder, &model->guides, HC_MOST_GUIDES, guides->count) : 0;
    for (unsigned i = 0; i < guides->count; i++) {
        bool usual =
            hc_code_flag(coder, &model->usual_guide[i > 0], !guides->at[i].donor && guides->at[i].block == block);
        guides->at[i].donor =
            usual ? 0 : (unsigned)hc_code_number(coder, &model->donor, donors - 1, guides->at[i].donor);
        guides->at[i].block =
            usual ? block : hc_code_offset(coder, &model->block, block, 0, MOST_BLOCKS, guides->at[i].block);
    }
    guides->same = guides->count == 1 && hc_code_flag(coder, &model->same, guides->same);
}
