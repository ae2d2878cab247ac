/* A layer is filled from the copies that are left, the long ones first, so that relatives come to much the same. */
#include "draft/draft.h"

#define LONG_COPY 2000
/* What the layers below HC_PILED do not take is only kept apart, which is quicker. A layer that is filled in the order
 * of the file has no more copies than this. */
#define MOST_IN_ORDER 256

typedef struct {
    uint64_t start; /* first, for hc_lower_bound() */
    uint64_t end;
    hc_leg *leg;
    const hc_change *changes;
    size_t number; /* in the order of the file */
} copy;

typedef HC_ARRAY(copy) copies;

static size_t first_touching(const copy *c, uint64_t at) {
    size_t first = hc_lower_bound(c->changes, c->leg->changes, sizeof(hc_change), at);
    return first - (first && c->changes[first - 1].at + hc_word_takes(c->changes[first - 1].word) > at);
}

static bool agree(const copy *a, const copy *b) {
    uint64_t low = hc_max(a->start, b->start), high = hc_min(a->end, b->end);
    if (low >= high) return true;
    size_t i = first_touching(a, low), j = first_touching(b, low);
    size_t count = hc_lower_bound(a->changes, a->leg->changes, sizeof(hc_change), high) - i;
    return count == hc_lower_bound(b->changes, b->leg->changes, sizeof(hc_change), high) - j &&
           (!count || memcmp(a->changes + i, b->changes + j, count * sizeof(hc_change)) == 0);
}

/* `front` has those of a layer that reach further than all that start before them, so both starts and ends rise. */
static bool fits(const copies *front, const copy *c) {
    if (!front->at) return true;
    for (size_t i = hc_lower_bound(front->at, front->count, sizeof(copy), c->end); i && front->at[i - 1].end > c->start;
         i--) {
        if (!agree(&front->at[i - 1], c)) return false;
        if (front->at[i - 1].start <= c->start) break;
    }
    return true;
}

/* Takes from `left` the copies that fit the layer: the long ones in pass 0 and the short ones in pass 1, each with a
 * front of their own. One that does not fit but has no changes needs no layer. */
static void fill_layer(copies *left, uint32_t layer, copies fronts[2]) {
    fronts[0].count = fronts[1].count = 0;
    for (unsigned pass = 0; pass < 2; pass++) {
        size_t kept = 0;
        copies *front = &fronts[pass];
        for (size_t i = 0; i < left->count; i++) {
            copy c = left->at[i];
            bool tried = (c.end - c.start < LONG_COPY) == pass,
                 placed = tried && fits(&fronts[0], &c) && fits(&fronts[1], &c);
            if (placed && (!front->count || c.end > front->at[front->count - 1].end)) HC_PUSH(front, c);
            if (placed || (tried && !c.leg->changes)) {
                c.leg->layer = placed ? layer : HC_BARE;
            } else {
                left->at[kept++] = c;
            }
        }
        left->count = kept;
    }
}

/* `ends` is a heap of the layers, by where their last copy ends. */
static void sink(hc_pair *ends, size_t count) {
    for (size_t at = 0, child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && ends[child + 1].key < ends[child].key;
        if (ends[at].key <= ends[child].key) return;
        hc_pair spare = ends[at];
        ends[at] = ends[child];
        ends[child] = spare;
    }
}

/* In as few layers as can be, and returns how many. */
static size_t keep_apart(const copies *left, hc_pair *ends) {
    size_t count = 0;
    for (const copy *c = left->at; c != HC_END(left); c++) {
        if (count && ends->key <= c->start) {
            c->leg->layer = (uint32_t)ends->value;
            ends->key = c->end;
            sink(ends, count);
            continue;
        }
        c->leg->layer = (uint32_t)(HC_PILED + count);
        size_t at = count++;
        for (; at && ends[(at - 1) / 2].key > c->end; at = (at - 1) / 2) ends[at] = ends[(at - 1) / 2];
        ends[at] = (hc_pair){c->end, c->leg->layer};
    }
    return count;
}

/* Goes up a layer whenever a copy meets another, which gives each genome of a file its own. Returns how many it took.
 */
static size_t keep_in_order(const copies *left, hc_pair *order) {
    size_t count = 0;
    for (size_t i = 0; i < left->count; i++) order[i] = (hc_pair){left->at[i].number, i};
    hc_sort_pairs(order, order + left->count, left->count);
    for (size_t i = 0, first = 0; i < left->count; i++) {
        const copy *c = &left->at[order[i].value];
        bool meets = !i || i - first == MOST_IN_ORDER;
        for (size_t j = first; j < i && !meets; j++)
            meets = left->at[order[j].value].start < c->end && c->start < left->at[order[j].value].end;
        if (meets) first = i;
        count += meets;
        c->leg->layer = (uint32_t)(HC_PILED + count - 1);
    }
    return count;
}

static void pile_up(const copies *left, hc_pair *pairs) {
    size_t fewest = keep_apart(left, pairs);
    if (keep_in_order(left, pairs) > fewest + fewest / 2) (void)keep_apart(left, pairs);
}

/* Sorts by start, or by layer and otherwise as they are. `spare` is swapped in. */
static void sort_copies(copies *list, bool by_layer, hc_pair *pairs, copies *spare) {
    for (size_t i = 0; i < list->count; i++)
        pairs[i] = (hc_pair){by_layer ? list->at[i].leg->layer : list->at[i].start, i};
    hc_sort_pairs(pairs, pairs + list->count, list->count);
    for (size_t i = 0; i < list->count; i++) spare->at[i] = list->at[pairs[i].value];
    spare->count = list->count;
    memcpy(list->at, spare->at, list->count * sizeof(copy));
}

/* A pane whose words and ranges are being gathered. The draft's arrays may yet move, so its wishes hold only counts. */
typedef struct {
    hc_draft *draft;
    bool open;
    hc_draft_pane pane;
    hc_u64s masks;
    HC_ARRAY(hc_range) covered;
    HC_ARRAY(hc_range) hidden;
    size_t first_word;
} gatherer;

static void put_visible(gatherer *g) {
    size_t next = 0, first = g->draft->ranges.count;
    for (size_t i = 0; i < g->covered.count; i++) {
        hc_range range = g->covered.at[i];
        for (; next < g->hidden.count && g->hidden.at[next].start < range.end; range.start = g->hidden.at[next++].end)
            if (g->hidden.at[next].start > range.start)
                HC_PUSH(&g->draft->ranges, (hc_range){range.start, g->hidden.at[next].start});
        if (range.start < range.end) HC_PUSH(&g->draft->ranges, range);
    }
    g->pane.wishes[HC_EDITS].range_count = g->draft->ranges.count - first;
}

static void close_pane(gatherer *g) {
    hc_draft *draft = g->draft;
    if (!g->open) return;
    g->pane.wishes[HC_EDITS].words.count = draft->words.count - g->first_word;
    HC_PUSH(&draft->words, HC_NO_WORD);
    put_visible(g);
    g->pane.wishes[HC_MASKS] = (hc_wish){{NULL, g->masks.count}, NULL, g->covered.count};
    for (size_t i = 0; i < g->masks.count; i++) HC_PUSH(&draft->words, g->masks.at[i]);
    HC_PUSH(&draft->words, HC_NO_WORD);
    for (size_t i = 0; i < g->covered.count; i++) HC_PUSH(&draft->ranges, g->covered.at[i]);
    HC_PUSH(&draft->panes, g->pane);
    g->masks.count = g->covered.count = g->hidden.count = 0;
    g->first_word = draft->words.count;
}

/* Adds what a copy has from `start` to `end`, within one window. Returns the change after those. */
static size_t add_share(gatherer *g, const copy *c, size_t next, uint64_t window, uint64_t start, uint64_t end) {
    if (!g->open || g->pane.window != window || g->pane.layer != c->leg->layer) {
        close_pane(g);
        g->pane = (hc_draft_pane){window, c->leg->layer, .check = 0};
        g->open = true;
    }
    uint32_t low = (uint32_t)(start & hc_low_bits(HC_POSITION_BITS)), high = low + (uint32_t)(end - start);
    if (g->covered.count && g->covered.at[g->covered.count - 1].end == low) {
        g->covered.at[g->covered.count - 1].end = high;
    } else {
        HC_PUSH(&g->covered, (hc_range){low, high});
    }
    for (; next < c->leg->changes && c->changes[next].at < end; next++) {
        uint64_t word = c->changes[next].word;
        uint32_t at = (uint32_t)hc_word_position(word), taken = (uint32_t)hc_word_takes(word), edit = hc_is_edit(word);
        if (edit) HC_PUSH(&g->draft->words, word);
        if (!edit) HC_PUSH(&g->masks, word);
        if (taken > edit) HC_PUSH(&g->hidden, (hc_range){at + edit, at + taken});
    }
    return next;
}

static int compare_panes(const void *left, const void *right) {
    const hc_draft_pane *a = left, *b = right;
    return hc_pane_order(a->window, a->layer, b->window, b->layer);
}

static void point_wishes(hc_draft *draft) {
    const uint64_t *words = draft->words.at;
    const hc_range *ranges = draft->ranges.at;
    for (size_t i = 0; i < draft->panes.count * HC_LISTS; i++) {
        hc_wish *wish = &draft->panes.at[i / HC_LISTS].wishes[i % HC_LISTS];
        wish->words.at = words;
        wish->ranges = ranges;
        words += wish->words.count + 1;
        ranges += wish->range_count;
    }
    if (draft->panes.count > 1) qsort(draft->panes.at, draft->panes.count, sizeof(hc_draft_pane), compare_panes);
}

/* The copies are by layer and then start. Each adds what those before it have not covered. */
static hc_status list_panes(hc_draft *draft, const copies *all, hc_error *error) {
    uint64_t size = UINT64_C(1) << draft->family->window_bits, reached = 0;
    gatherer g = {.draft = draft};
    draft->panes.count = draft->words.count = draft->ranges.count = 0;
    for (const copy *c = all->at; c != HC_END(all) && c->leg->layer != HC_BARE; c++) {
        if (c > all->at && c[-1].leg->layer != c->leg->layer) reached = 0;
        uint64_t at = hc_max(c->start, reached);
        size_t next = hc_lower_bound(c->changes, c->leg->changes, sizeof(hc_change), at);
        for (uint64_t stop; at < c->end; at = stop) {
            uint64_t window = at - at % size;
            stop = hc_min(c->end, window + size);
            next = add_share(&g, c, next, window, at, stop);
        }
        reached = hc_max(reached, c->end);
    }
    close_pane(&g);
    bool failed = g.masks.failed || g.covered.failed || g.hidden.failed || draft->panes.failed || draft->words.failed ||
                  draft->ranges.failed;
    HC_ARRAY_FREE(&g.masks);
    HC_ARRAY_FREE(&g.covered);
    HC_ARRAY_FREE(&g.hidden);
    if (failed) return hc_fail_memory(error);
    point_wishes(draft);
    return HC_OK;
}

static void list_copies(hc_draft *draft, copies *all) {
    for (size_t i = 0; i < draft->blocks.count; i++) {
        hc_trace *trace = &draft->blocks.at[i].trace;
        for (size_t j = 0, first = 0; j < trace->legs.count; first += trace->legs.at[j++].changes) {
            hc_leg *leg = &trace->legs.at[j];
            if (leg->kind == HC_LEG_COPY)
                HC_PUSH(all, (copy){leg->at, leg->at + leg->span, leg, leg->changes ? trace->changes.at + first : NULL,
                                    all->count});
        }
    }
}

hc_status hc_draft_layer(hc_draft *draft, hc_error *error) {
    copies all = {0}, left = {0}, fronts[2] = {{0}};
    list_copies(draft, &all);
    hc_pair *pairs = malloc((2 * all.count + 1) * sizeof *pairs);
    hc_status status =
        pairs && !all.failed && HC_RESERVE(&all, 1) && HC_RESERVE(&left, all.count + 1) ? HC_OK : hc_fail_memory(error);
    if (status == HC_OK) {
        sort_copies(&all, false, pairs, &left);
        for (uint32_t layer = 0; layer < HC_PILED && left.count; layer++) fill_layer(&left, layer, fronts);
        pile_up(&left, pairs);
        sort_copies(&all, true, pairs, &left);
        status = fronts[0].failed || fronts[1].failed ? hc_fail_memory(error) : list_panes(draft, &all, error);
    }
    free(pairs);
    HC_ARRAY_FREE(&all);
    HC_ARRAY_FREE(&left);
    HC_ARRAY_FREE(&fronts[0]);
    HC_ARRAY_FREE(&fronts[1]);
    return status;
}
