/* All that a sample leans on. A donor brings all its own leans, a teacher only its teacher, and an owner none. */
#include "lane/lane.h"

enum { DONOR = 1, OWNER = 2, TEACHER = 4, DIRECT = 8, ROLE_BITS = 4 };

typedef struct {
    hc_store *store;
    hc_u64s waiting; /* a heap of ids above their roles, the highest first */
    hc_u64s found;   /* likewise, falling */
    hc_u64s leans;
    HC_ARRAY(hc_lean) list; /* in the order stored, with no names set */
    hc_buffer names;        /* each ended by a zero byte */
} walker;

static void push(hc_u64s *heap, uint64_t value) {
    if (!HC_RESERVE(heap, 1)) return;
    size_t at = heap->count++;
    for (; at && heap->at[(at - 1) / 2] < value; at = (at - 1) / 2) heap->at[at] = heap->at[(at - 1) / 2];
    heap->at[at] = value;
}

static uint64_t pop(hc_u64s *heap) {
    uint64_t top = heap->at[0], value = heap->at[--heap->count];
    size_t at = 0;
    for (size_t child; (child = 2 * at + 1) < heap->count; at = child) {
        child += child + 1 < heap->count && heap->at[child + 1] > heap->at[child];
        if (heap->at[child] <= value) break;
        heap->at[at] = heap->at[child];
    }
    heap->at[at] = value;
    return top;
}

static hc_status follow(walker *w, uint64_t id, unsigned roles, unsigned direct, hc_error *error) {
    hc_item item;
    hc_schooling schooling;
    HC_TRY(hc_shelf_leans(w->store, id, false, &item, &w->leans, error));
    /* The list is most wanted when one of them is damaged. That one is then taken to have a teacher, as most do. */
    hc_status status = hc_read_schooling(w->store, &item, &schooling, error);
    if (status != HC_OK && status != HC_ERR_DAMAGED) return status;
    schooling.taught |= status == HC_ERR_DAMAGED;
    for (size_t i = 0; i < w->leans.count; i++) {
        unsigned role = i < item.donors ? DONOR : i == item.donors && schooling.taught ? TEACHER : OWNER;
        if (roles & DONOR || role == TEACHER) push(&w->waiting, w->leans.at[i] << ROLE_BITS | role | direct);
    }
    return w->waiting.failed ? hc_fail_memory(error) : HC_OK;
}

static hc_status walk(walker *w, uint64_t start, hc_error *error) {
    HC_TRY(follow(w, start, DONOR, DIRECT, error));
    while (w->waiting.count) {
        uint64_t next = pop(&w->waiting);
        while (w->waiting.count && w->waiting.at[0] >> ROLE_BITS == next >> ROLE_BITS) next |= pop(&w->waiting);
        HC_PUSH(&w->found, next);
        if (next & (DONOR | TEACHER)) HC_TRY(follow(w, next >> ROLE_BITS, next & DONOR, 0, error));
    }
    for (size_t i = w->found.count; i--;) {
        uint64_t roles = w->found.at[i];
        hc_item item;
        HC_TRY(hc_shelf_item(w->store, roles >> ROLE_BITS, &item, error));
        hc_lean_kind kind = roles & DONOR ? HC_LEAN_DONOR : roles & OWNER ? HC_LEAN_SEQUENCE : HC_LEAN_MODEL;
        HC_PUSH(&w->list, (hc_lean){.kind = kind, .direct = roles & DIRECT, .removed = item.removed});
        hc_buffer_append(&w->names, item.name, strlen(item.name) + 1);
    }
    return w->found.failed || w->list.failed ? hc_fail_memory(error) : hc_buffer_status(&w->names, error);
}

/* The names go after the list, so that one free() releases it all. */
static hc_status hand_over(const walker *w, hc_lean **leans, size_t *count, hc_error *error) {
    if (!(*leans = malloc(w->list.count * sizeof **leans + w->names.size + 1))) return hc_fail_memory(error);
    const char *name = w->list.count ? memcpy(*leans + w->list.count, w->names.data, w->names.size) : NULL;
    for (; *count < w->list.count; ++*count, name += strlen(name) + 1) {
        (*leans)[*count] = w->list.at[*count];
        (*leans)[*count].name = name;
    }
    return HC_OK;
}

hc_status hc_list_leans(hc_store *store, const char *name, hc_lean **leans, size_t *count, hc_error *error) {
    walker w = {0};
    hc_item item;
    *leans = NULL;
    *count = 0;
    HC_TRY(hc_begin_reading(store, &w.store, error));
    hc_status status = hc_shelf_named(w.store, name, &item, error);
    if (status == HC_OK && hc_item_has_lane(&item) && (status = walk(&w, item.id, error)) != HC_OK)
        hc_error_prefix(error, "%s", name);
    if (status == HC_OK) status = hand_over(&w, leans, count, error);
    HC_ARRAY_FREE(&w.waiting);
    HC_ARRAY_FREE(&w.found);
    HC_ARRAY_FREE(&w.leans);
    HC_ARRAY_FREE(&w.list);
    hc_buffer_free(&w.names);
    return hc_end_reading(w.store, status);
}
