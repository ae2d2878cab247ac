#include "cohort/census.h"

#include "cohort/state.h"

/* Of the items after `from`, up to and including `to`. */
typedef struct {
    uint64_t from;
    uint64_t to;
    hc_landmark last_item;
    HC_ARRAY(hc_pair) last_members; /* by reference */
} census;

static void free_census(void *self) {
    HC_ARRAY_FREE(&((census *)self)->last_members);
    free(self);
}

/* NULL if memory runs out. */
static uint64_t *last_member_of(census *c, uint64_t reference) {
    size_t count = c->last_members.count, at = hc_lower_bound(c->last_members.at, count, sizeof(hc_pair), reference);
    if (at == count || c->last_members.at[at].key != reference) {
        if (!HC_RESERVE(&c->last_members, 1)) return NULL;
        memmove(c->last_members.at + at + 1, c->last_members.at + at, (c->last_members.count++ - at) * sizeof(hc_pair));
        c->last_members.at[at] = (hc_pair){reference, 0};
    }
    return &c->last_members.at[at].value;
}

static hc_status count_item(census *c, hc_store *store, uint64_t id, hc_error *error) {
    hc_item item;
    hc_status status = hc_shelf_item(store, id, &item, error);
    if (status != HC_OK) return status == HC_ERR_DAMAGED ? HC_OK : status;
    if (id > c->last_item.id) c->last_item = hc_landmark_of(&item);
    if (!hc_item_has_lane(&item)) return HC_OK;
    uint64_t *last = last_member_of(c, item.reference);
    if (!last) return hc_fail_memory(error);
    *last = hc_max(*last, id);
    return HC_OK;
}

hc_status hc_census_ask(hc_store *store, uint64_t reference, uint64_t after, uint64_t *last_member,
                        hc_landmark *last_item, hc_error *error) {
    hc_held *held = &store->held[HC_HELD_CENSUS];
    uint64_t count = hc_shelf_count(store);
    census *c = held->data;
    if (!c) {
        if (!(c = malloc(sizeof *c))) return hc_fail_memory(error);
        *c = (census){.from = count, .to = count};
        *held = (hc_held){c, free_census};
    }
    for (; c->to < count; c->to++) HC_TRY(count_item(c, store, c->to + 1, error));
    for (; c->from > after; c->from--) HC_TRY(count_item(c, store, c->from, error));
    const uint64_t *last = last_member_of(c, reference);
    if (!last) return hc_fail_memory(error);
    *last_member = *last;
    *last_item = c->last_item;
    return HC_OK;
}
