#include "draft/draft.h"

/* None may reach from one window into the next. */
static void move_mask(uint64_t word, uint64_t at, uint64_t window, hc_changes *changes) {
    for (uint64_t left = hc_mask_length(word), step; left; left -= step, at += step) {
        step = hc_mask_covers(word) ? hc_min(left, window - at % window) : left;
        HC_PUSH(changes, (hc_change){at, hc_mask_word(at, hc_mask_covers(word), step, hc_mask_letter(word))});
    }
}

static void move_masks(hc_trace *trace, uint64_t origin, uint64_t window) {
    hc_changes old = trace->changes;
    const hc_change *change = old.at;
    trace->changes = (hc_changes){0};
    for (hc_leg *leg = trace->legs.at; leg != HC_END(&trace->legs); leg++) {
        size_t first = trace->changes.count;
        for (size_t i = 0; i < leg->changes; i++, change++) {
            if (leg->kind == HC_LEG_LITERAL) move_mask(change->word, origin + change->at, window, &trace->changes);
            if (leg->kind != HC_LEG_LITERAL) HC_PUSH(&trace->changes, *change);
        }
        leg->changes = (uint32_t)(trace->changes.count - first);
    }
    HC_ARRAY_FREE(&old);
    hc_trace_trim(trace);
}

static void make_copies(hc_trace *trace, uint64_t origin, uint64_t window) {
    bool masked = false;
    for (size_t i = 0; i < trace->legs.count; i++)
        masked |= trace->legs.at[i].kind == HC_LEG_LITERAL && trace->legs.at[i].changes;
    if (masked) move_masks(trace, origin, window);
    for (hc_leg *leg = trace->legs.at; leg != HC_END(&trace->legs); leg++)
        if (leg->kind == HC_LEG_LITERAL)
            *leg = (hc_leg){origin + leg->at, leg->span, 0, leg->changes, HC_LEG_COPY, false};
}

hc_status hc_draft_make_part(hc_draft *draft, hc_error *error) {
    for (size_t i = 0; i < draft->blocks.count; i++) {
        hc_trace *trace = &draft->blocks.at[i].trace;
        if (!trace->literals.count) continue;
        uint64_t origin = hc_origin_of(draft->item.id) + draft->part.count;
        hc_bases_copy(draft->store->cpu, &draft->part, hc_bases_strand(&trace->literals), 0, trace->literals.count);
        make_copies(trace, origin, UINT64_C(1) << draft->family->window_bits);
        HC_TRY(hc_trace_status(trace, error));
        hc_buffer_free(&trace->literals.bytes);
        trace->literals.count = 0;
    }
    draft->item.pooled = draft->part.count;
    if (draft->part.count >> HC_PART_BITS)
        return hc_fail(error, HC_ERR_LIMIT, "it has too much that its reference lacks; use put --no-ref");
    return hc_buffer_status(&draft->part.bytes, error);
}

hc_status hc_draft_renew(hc_draft *draft, hc_error *error) {
    if (!draft->may_renew || !hc_family_is_full(draft->family)) return HC_OK;
    hc_family *fresh;
    HC_TRY(hc_family_take(draft->store, draft->family->id, &fresh, error));
    hc_family_drop(draft->family);
    draft->family = fresh;
    return hc_family_adopt(fresh, draft->item.id, hc_bases_strand(&draft->part), error);
}

hc_lane_names hc_draft_names(const hc_draft *draft) {
    const hc_item *item = &draft->item;
    return (hc_lane_names){draft->family,        item->id,    draft->leans.at, draft->leans.count, item->donors,
                           !item->manifest_size, item->joined};
}

size_t hc_draft_steps(const hc_draft *draft) {
    size_t count = 0;
    for (size_t i = 0; i < draft->panes.count; i++) count += draft->panes.at[i].ops.count;
    return count;
}

typedef struct {
    hc_status (*step)(void *user, size_t index, hc_error *error);
    void *user;
    size_t first;
    pthread_mutex_t mutex;
    size_t failed; /* the first index that did */
    hc_error *error;
} loop;

static void run_step(void *context, size_t index) {
    loop *self = context;
    hc_error error;
    if (self->step(self->user, self->first + index, &error) == HC_OK) return;
    pthread_mutex_lock(&self->mutex);
    if (index < self->failed) *self->error = error;
    self->failed = hc_min(self->failed, index);
    pthread_mutex_unlock(&self->mutex);
}

hc_status hc_draft_for(const hc_draft *draft, size_t first, size_t end,
                       hc_status (*step)(void *user, size_t index, hc_error *error), void *user, hc_error *error) {
    loop self = {step, user, first, PTHREAD_MUTEX_INITIALIZER, SIZE_MAX, error};
    hc_workers_for_chores(draft->workers, end - first, run_step, &self);
    return self.failed == SIZE_MAX ? HC_OK : error->status;
}

void hc_draft_shed(hc_draft *draft) {
    for (size_t i = 0; i < draft->blocks.count; i++) {
        hc_trace_free(&draft->blocks.at[i].trace);
        hc_buffer_free(&draft->blocks.at[i].coded);
    }
    for (size_t i = 0; i < draft->panes.count; i++) HC_ARRAY_FREE(&draft->panes.at[i].ops);
    HC_ARRAY_FREE(&draft->panes);
    HC_ARRAY_FREE(&draft->words);
    HC_ARRAY_FREE(&draft->ranges);
}

void hc_draft_free(hc_draft *draft) {
    hc_draft_shed(draft);
    HC_ARRAY_FREE(&draft->blocks);
    HC_ARRAY_FREE(&draft->leans);
    hc_buffer_free(&draft->part.bytes);
    hc_buffer_free(&draft->coded_part);
    hc_buffer_free(&draft->coded_lane);
    free(draft->lesson);
    draft->lesson = NULL;
    draft->part.count = 0;
}
