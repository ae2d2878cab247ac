/* A gap becomes a mask that covers nothing. Where that would not sort into its place, the leg is cut for a fill. */
#include "align/columns.h"

typedef struct {
    hc_trace *trace;
    const hc_hole *gap, *end;
    uint64_t at; /* residues so far */

    /* Of the copy or literal in hand, counted as it is read: */
    const hc_leg *leg;
    uint64_t start; /* the bases before the piece that is open */
    uint64_t done;
    size_t first; /* that piece's first change */
} weaver;

/* The residues before the next gap. */
static uint64_t until_gap(const weaver *w) { return w->gap < w->end ? w->gap->at - w->at : UINT64_MAX; }

static void put_fills(weaver *w, uint64_t before) {
    for (; !until_gap(w) && w->at < before; w->at += w->gap++->length)
        HC_PUSH(&w->trace->legs, (hc_leg){w->gap->letter, w->gap->length, .kind = HC_LEG_FILL});
}

static void put_run(weaver *w, uint64_t run) {
    for (uint64_t left = hc_run_length(run), step; left; left -= step, run >>= 2 * step, w->at += step) {
        put_fills(w, UINT64_MAX);
        step = hc_min(left, until_gap(w));
        HC_PUSH(&w->trace->legs, (hc_leg){hc_run_of(run, step), (uint32_t)step, .kind = HC_LEG_RUN});
    }
}

/* The address of the boundary after so many bases. */
static uint64_t boundary(const hc_leg *leg, uint64_t done) {
    return leg->at + (leg->reversed ? leg->span - done : done);
}

static void close_piece(weaver *w) {
    hc_trace *trace = w->trace;
    hc_leg piece = *w->leg;
    piece.at = boundary(w->leg, piece.reversed ? w->done : w->start);
    piece.span = (uint32_t)(w->done - w->start);
    piece.changes = (uint32_t)(trace->changes.count - w->first);
    if (piece.reversed) hc_trace_reverse_changes(trace, w->first);
    if (piece.span) HC_PUSH(&trace->legs, piece);
    w->start = w->done;
    w->first = trace->changes.count;
}

/* Those that stand right here, with more of the leg to come. */
static void put_gaps(weaver *w) {
    if (until_gap(w)) return;
    const hc_hole *gap = w->gap;
    if (w->done == w->start || gap->length >> HC_POSITION_BITS ||
        (gap + 1 < w->end && gap[1].at == gap->at + gap->length)) {
        close_piece(w);
        put_fills(w, UINT64_MAX);
        return;
    }
    uint64_t at = boundary(w->leg, w->done);
    HC_PUSH(&w->trace->changes, (hc_change){at, hc_mask_word(at, false, gap->length, gap->letter)});
    w->at += w->gap++->length;
}

static void go_to(weaver *w, uint64_t done) {
    for (uint64_t step; w->done < done; w->done += step, w->at += step) {
        put_gaps(w);
        step = hc_min(done - w->done, until_gap(w));
    }
}

static void put_change(weaver *w, hc_change change) {
    uint64_t takes = hc_word_takes(change.word), gives = hc_word_gives(change.word);
    bool inserts = hc_is_edit(change.word) && gives > hc_min(takes, 1);
    if (inserts && until_gap(w) <= gives) {
        uint64_t run = hc_run_of(hc_word_bases(change.word), gives);
        close_piece(w);
        put_run(w, w->leg->reversed ? hc_run_flipped(run) : run);
        w->done += takes;
        w->start = w->done;
        return;
    }
    put_gaps(w);
    HC_PUSH(&w->trace->changes, change);
    w->done += takes;
    w->at += gives;
}

static void put_copy(weaver *w, const hc_leg *leg, const hc_trace *bare, size_t first) {
    w->leg = leg;
    w->start = w->done = 0;
    w->first = w->trace->changes.count;
    for (size_t i = 0; i < leg->changes; i++) {
        hc_change change = bare->changes.at[first + (leg->reversed ? leg->changes - 1 - i : i)];
        go_to(w, leg->reversed ? leg->at + leg->span - change.at - hc_word_takes(change.word) : change.at - leg->at);
        put_change(w, change);
    }
    go_to(w, leg->span);
    close_piece(w);
}

void hc_columns_weave(const hc_columns *columns, const hc_u64s *cuts, const hc_trace *bare, hc_trace *trace) {
    weaver w = {trace, columns->gaps.at, HC_END(&columns->gaps), .at = 0};
    for (size_t i = 0, first = 0, cut = 0; i < bare->legs.count; first += bare->legs.at[i++].changes) {
        const hc_leg *leg = &bare->legs.at[i];
        put_fills(&w, leg->kind == HC_LEG_CUT ? cuts->at[cut++] : UINT64_MAX);
        if (leg->kind == HC_LEG_COPY || leg->kind == HC_LEG_LITERAL) {
            put_copy(&w, leg, bare, first);
        } else if (leg->kind == HC_LEG_RUN) {
            put_run(&w, leg->at);
        } else {
            HC_PUSH(&trace->legs, *leg);
            w.at += leg->span;
        }
    }
    put_fills(&w, UINT64_MAX);
}
