/* NOLINTBEGIN(misc-no-recursion): `depth` bounds it */
#include "fastx/streams.h"
#include "lane/parts.h"

/* A list has no more steps than this for each position of its window, nor more words. */
#define MOST_PER_POSITION 8

static hc_status blame(const hc_lane *lane, hc_status status, hc_error *error) {
    if (status != HC_OK) hc_shelf_blame(lane->names.family->root, lane->names.id, error);
    return status;
}

static hc_status find_donor(hc_lane *lane, unsigned donor, unsigned depth, hc_lane **found, hc_error *error) {
    if ((*found = atomic_load_explicit(&lane->links[donor], memory_order_acquire))) return HC_OK;
    hc_family *family = lane->names.family;
    hc_status status = hc_open_lane(family, lane->names.leans[donor], depth + 1, found, error);
    if (status != HC_OK) hc_shelf_blame(family->root, lane->names.leans[donor], error);
    if (status == HC_OK) atomic_store(&lane->links[donor], *found);
    return status;
}

hc_status hc_lane_donor(hc_lane *lane, unsigned donor, hc_lane **found, hc_error *error) {
    return find_donor(lane, donor, 0, found, error);
}

/* Starts a coder on one of the lane's streams. `held` has its bytes, if the lane does not. */
static hc_status open_stream(const hc_lane *lane, uint64_t offset, uint64_t size, hc_buffer *held, hc_coder *coder,
                             hc_error *error) {
    if (!lane->bytes) {
        if (!hc_buffer_resize(held, size)) return hc_fail_memory(error);
        HC_TRY(hc_shelf_read_into(lane->names.family->root, lane->names.id, lane->offset + offset, size, held->data,
                                  error));
    }
    *coder = hc_coder_decoding((hc_bytes){lane->bytes ? lane->bytes + offset : held->data, size});
    return HC_OK;
}

static hc_pane_entry *listed(const hc_lane *lane, uint64_t window, uint32_t layer) {
    size_t low = 0, high = lane->pane_count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        hc_pane_entry *entry = &lane->panes[middle];
        if (entry->window == window && entry->layer == layer) return entry;
        if (entry->window < window || (entry->window == window && entry->layer < layer)) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return NULL;
}

static hc_status find_pane(hc_lane *lane, uint64_t window, uint32_t layer, unsigned depth, const hc_pane **pane,
                           hc_error *error);

static hc_status donors_pane(hc_lane *lane, unsigned index, uint64_t window, uint32_t layer, unsigned depth,
                             const hc_pane **pane, hc_error *error) {
    hc_lane *donor;
    *pane = &hc_empty_pane;
    if (index >= lane->names.donors) return HC_OK;
    HC_TRY(find_donor(lane, index, depth, &donor, error));
    return blame(donor, find_pane(donor, window, layer, depth + 1, pane, error), error);
}

/* A pane that is being decoded. */
typedef struct {
    hc_lane *lane;
    unsigned depth;
    const hc_pane *home;
    hc_op_coder ops;
    hc_u64s words;
    unsigned deepest; /* of the home and the leads so far */
} pane_reader;

static hc_status find_lead(const pane_reader *r, hc_lead lead, const hc_pane **pane, hc_error *error) {
    *pane = lead == HC_LEAD_HOME ? r->home : &hc_empty_pane;
    if (lead <= HC_LEAD_NOTHING) return HC_OK;
    if (hc_lead_is_donor(lead))
        return donors_pane(r->lane, hc_lead_donor(lead), r->ops.window, hc_lead_layer(lead), r->depth, pane, error);
    return find_pane(r->lane, r->ops.window, r->ops.layer - (lead - hc_lead_below(0)), r->depth + 1, pane, error);
}

static hc_status decode_list(pane_reader *r, unsigned list, hc_words *result, hc_error *error) {
    hc_family *family = r->lane->names.family;
    *result = r->home->lists[list];
    hc_follower follower = hc_follower_of(*result, r->ops.window, &r->words);
    size_t most = (size_t)MOST_PER_POSITION << family->window_bits;
    hc_start_list(&r->ops, list);
    for (size_t steps = 0; steps < most && r->words.count < most; steps++) {
        hc_op op = hc_next_op(&follower);
        const hc_pane *lead = &hc_empty_pane;
        HC_TRY(hc_code_op(&r->ops, follower.at, &op, error));
        if (op.kind == HC_OP_END && !steps) return HC_OK;
        if (op.kind == HC_OP_SWITCH || op.kind == HC_OP_TAKE) HC_TRY(find_lead(r, op.lead, &lead, error));
        r->deepest = (unsigned)hc_max(r->deepest, lead->depth);
        if (!hc_follow(&follower, &op, lead->lists[list])) break;
        if (op.kind != HC_OP_END) continue;
        *result =
            (hc_words){hc_family_copy(family, r->words.at, (r->words.count + 1) * sizeof(uint64_t)), r->words.count};
        return result->at ? HC_OK : hc_fail_memory(error);
    }
    return r->words.failed ? hc_fail_memory(error) : hc_fail_damaged(error, "lane");
}

/* Unless the lane is joined, `model` has only its usual part so far, and the rest is copied when a list needs it. */
static hc_status decode_pane(hc_lane *lane, hc_pane_entry *entry, const hc_pane *home, hc_coder *coder,
                             hc_pane_model *model, unsigned depth, hc_error *error) {
    const hc_lane_names *names = &lane->names;
    pane_reader r = {lane,
                     depth,
                     home,
                     {coder, model, names->family, entry->window, entry->layer, names->donors,
                      names->joined ? NULL : &lane->model->model.pane, .list = 0},
                     {0},
                     home->depth};
    hc_pane *pane = hc_family_allocate(names->family, sizeof *pane);
    hc_status status = pane ? HC_OK : hc_fail_memory(error);
    for (unsigned list = 0; list < HC_LISTS && status == HC_OK; list++)
        status = decode_list(&r, list, &pane->lists[list], error);
    HC_ARRAY_FREE(&r.words);
    if (status == HC_OK && !names->joined && hc_code_plain(coder, HC_PANE_CHECK_BITS, 0) != hc_pane_check(pane))
        status = hc_fail_damaged(error, "lane (its check fails)");
    if (status != HC_OK) return status;
    pane->depth = r.deepest + 1;
    atomic_store(&entry->pane, pane);
    return HC_OK;
}

static hc_status read_pane(hc_lane *lane, hc_pane_entry *entry, unsigned depth, hc_error *error) {
    const hc_pane *home;
    hc_buffer held = {0};
    hc_coder coder;
    if (lane->names.joined) return hc_fail_damaged(error, "lane");
    HC_TRY(donors_pane(lane, 0, entry->window, entry->layer, depth, &home, error));
    hc_pane_model *model = malloc(sizeof *model);
    if (!model) return hc_fail_memory(error);
    memcpy(model, &lane->model->model.pane, HC_USUAL_PANE_MODEL);
    hc_status status = open_stream(lane, entry->offset, entry->size, &held, &coder, error);
    if (status == HC_OK) status = decode_pane(lane, entry, home, &coder, model, depth, error);
    hc_buffer_free(&held);
    free(model);
    return status;
}

static hc_status find_pane(hc_lane *lane, uint64_t window, uint32_t layer, unsigned depth, const hc_pane **pane,
                           hc_error *error) {
    if (depth > HC_DEEPEST) return hc_fail_damaged(error, "lane (it leans too deep)");
    hc_pane_entry *entry = listed(lane, window, layer);
    if (!entry) {
        /* Donors are older than the lane, so none has a pane in its own part or a later one. */
        if (hc_owner_of(window) < lane->names.id) return donors_pane(lane, 0, window, layer, depth, pane, error);
        *pane = &hc_empty_pane;
        return HC_OK;
    }
    if (!atomic_load_explicit(&entry->pane, memory_order_acquire)) HC_TRY(read_pane(lane, entry, depth, error));
    *pane = atomic_load_explicit(&entry->pane, memory_order_acquire);
    return HC_OK;
}

hc_status hc_lane_pane(hc_lane *lane, uint64_t window, uint32_t layer, const hc_pane **pane, hc_error *error) {
    return find_pane(lane, window, layer, 0, pane, error);
}

static hc_status find_trail(hc_lane *lane, uint64_t block, unsigned depth, const hc_trail **trail, hc_error *error);

typedef struct {
    hc_trail_coder with;
    hc_guides guides;
    hc_legs legs;
    hc_syncs syncs;
} trail_reader;

static hc_status find_guides(hc_lane *lane, trail_reader *r, unsigned depth, hc_error *error) {
    for (; r->with.guide_count < r->guides.count; r->with.guide_count++) {
        unsigned i = r->with.guide_count;
        hc_lane *donor;
        HC_TRY(find_donor(lane, r->guides.at[i].donor, depth, &donor, error));
        HC_TRY(blame(donor, find_trail(donor, r->guides.at[i].block, depth + 1, &r->with.guides[i], error), error));
    }
    return HC_OK;
}

static hc_status read_legs(const hc_lane *lane, trail_reader *r, hc_trail *trail, hc_error *error) {
    hc_family *family = lane->names.family;
    if (r->guides.same) {
        *trail = *r->with.guides[0];
        return HC_OK;
    }
    HC_TRY(hc_code_legs(&r->with, &r->legs, hc_min(lane->size, HC_MOST_LEGS), error));
    *trail = (hc_trail){hc_family_copy(family, r->legs.at, r->legs.count * sizeof(hc_leg)), r->legs.count,
                        .exits = hc_family_allocate(family, sizeof *trail->exits)};
    if (!trail->legs || !trail->exits) return hc_fail_memory(error);
    atomic_init(trail->exits, NULL);
    return HC_OK;
}

static hc_status decode_trail_with(hc_lane *lane, uint64_t block, trail_reader *r, unsigned depth, hc_error *error) {
    const hc_lane_names *names = &lane->names;
    hc_coder *coder = r->with.coder;
    hc_trail *trail = hc_family_allocate(names->family, sizeof *trail);
    if (!trail) return hc_fail_memory(error);
    hc_code_guides(coder, r->with.model, names->donors, block, &r->guides);
    HC_TRY(find_guides(lane, r, depth, error));
    HC_TRY(read_legs(lane, r, trail, error));
    uint64_t copied = 0;
    for (size_t i = 0; i < trail->count; i++) copied += trail->legs[i].span;
    if (copied > (HC_WORD_DELETED + 1) * hc_min(lane->residues + 1, HC_MAX_BLOCK_SIZE))
        return hc_fail_damaged(error, "trail");
    hc_place_syncs(trail->legs, trail->count, names->family->window_bits, names->alone, &r->syncs);
    if (r->syncs.failed) return hc_fail_memory(error);
    if (!hc_code_syncs(coder, r->with.model, NULL, &r->syncs) ||
        (!names->joined && hc_code_plain(coder, HC_TRAIL_CHECK_BITS, 0) != hc_trail_check(trail->legs, trail->count)))
        return hc_fail_damaged(error, "trail (its check fails)");
    trail->sync_count = r->syncs.count;
    trail->syncs = r->syncs.count ? hc_family_copy(names->family, r->syncs.at, r->syncs.count * sizeof(hc_sync)) : NULL;
    if (r->syncs.count && !trail->syncs) return hc_fail_memory(error);
    atomic_store(&lane->trails[block].trail, trail);
    return HC_OK;
}

static hc_status decode_trail(hc_lane *lane, uint64_t block, hc_coder *coder, hc_trail_model *model, unsigned depth,
                              hc_error *error) {
    const hc_lane_names *names = &lane->names;
    trail_reader r = {.with = {coder, model, names->family, .own = names->id, .leans = names->leans,
                               .lean_count = names->lean_count}};
    hc_status status = decode_trail_with(lane, block, &r, depth, error);
    HC_ARRAY_FREE(&r.legs);
    HC_ARRAY_FREE(&r.syncs);
    return status;
}

static hc_status find_trail(hc_lane *lane, uint64_t block, unsigned depth, const hc_trail **trail, hc_error *error) {
    if (block >= lane->trail_count || !lane->trails[block].present || depth > HC_DEEPEST)
        return hc_fail_damaged(error, "lane");
    hc_trail_entry *entry = &lane->trails[block];
    if ((*trail = atomic_load_explicit(&entry->trail, memory_order_acquire))) return HC_OK;
    hc_buffer held = {0};
    hc_coder coder;
    hc_trail_model *model = malloc(sizeof *model);
    if (!model) return hc_fail_memory(error);
    *model = lane->model->model.trail;
    hc_status status = open_stream(lane, entry->offset, entry->size, &held, &coder, error);
    if (status == HC_OK) status = decode_trail(lane, block, &coder, model, depth, error);
    hc_buffer_free(&held);
    free(model);
    *trail = atomic_load_explicit(&entry->trail, memory_order_acquire);
    return status;
}

hc_status hc_lane_trail(hc_lane *lane, uint64_t block, const hc_trail **trail, hc_error *error) {
    return find_trail(lane, block, 0, trail, error);
}

hc_status hc_decode_joined(hc_lane *lane, hc_coder *coder, hc_lane_model *model, unsigned depth, hc_error *error) {
    HC_TRY(decode_trail(lane, 0, coder, &model->trail, depth, error));
    for (size_t i = 0; i < lane->pane_count; i++) {
        hc_pane_entry *entry = &lane->panes[i];
        const hc_pane *home;
        HC_TRY(donors_pane(lane, 0, entry->window, entry->layer, depth, &home, error));
        HC_TRY(decode_pane(lane, entry, home, coder, &model->pane, depth, error));
    }
    return HC_OK;
}
/* NOLINTEND(misc-no-recursion) */
