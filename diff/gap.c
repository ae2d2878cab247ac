/* Gotoh's alignment with affine gaps, in a band, at prices close to what the edit model charges where edits are
 * dense. Ties go the same way every time, so equal sequences give equal edits. */
#include "diff/gap.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "diff/alignment.h"

/* In quarter bits. */
#define MATCH 2
#define TRANSITION 20
#define TRANSVERSION 24
#define OPEN 38
#define INSERTED_BASE 9
#define DELETED_BASE 1
/* Above any real price, and with any added still within 16 bits. */
#define UNREACHABLE 12000

#define BAND_MARGIN 10
/* Past this the gap is spelled out as one replacement. */
#define MAX_CELLS ((size_t)1 << 16)
#define MAX_TARGET 1024

/* A cell's lowest two bits say which move is best there; the others, whether each kind of gap goes on through it. */
enum { DIAGONAL, INSERTION, DELETION, MOVE_MASK = 3, INSERTION_GOES_ON = 4, DELETION_GOES_ON = 8 };

#define LANES 8
#define WIDEST (MAX_TARGET + 2 * BAND_MARGIN + LANES)
/* The band starts at most this far before the target. */
#define LEAD (HC_MAX_INSERTED + BAND_MARGIN)

typedef int16_t lanes __attribute__((vector_size(2 * LANES)));
typedef uint8_t lane_bytes __attribute__((vector_size(LANES)));

/* A row is indexed by diagonal, from the lowest of the band. */
typedef struct {
    int16_t query[HC_MAX_INSERTED + 1];
    int16_t target[LEAD + HC_MAX_INSERTED + WIDEST + 1]; /* column 0 is at LEAD */
    int rows;
    int columns;
    int lowest;
    int width; /* whole lanes */
    uint8_t *cells;
} table;

static uint8_t *row_of(const table *t, int row) { return t->cells + (ptrdiff_t)row * t->width - row - t->lowest; }

HC_INLINE lanes load(const int16_t *at) {
    lanes value;
    memcpy(&value, at, sizeof value);
    return value;
}

HC_INLINE lanes all(int value) { return (lanes){0} + (int16_t)value; }

HC_INLINE lanes least(lanes a, lanes b) {
#ifdef __SSE2__
    return (lanes)_mm_min_epi16((__m128i)a, (__m128i)b);
#else
    return b ^ ((a ^ b) & (a < b));
#endif
}

/* Lane i of the result is lane `first` + i of the two, one after the other. */
#define FROM(first) (first), (first) + 1, (first) + 2, (first) + 3, (first) + 4, (first) + 5, (first) + 6, (first) + 7
#ifdef __clang__
#define WINDOW(low, high, first) __builtin_shufflevector(low, high, FROM(first))
#else
#define WINDOW(low, high, first) __builtin_shuffle(low, high, (lanes){FROM(first)})
#endif
/* Zeros come in. */
#define UP(a, steps) WINDOW(all(0), a, LANES - (steps))

/* The best price of reaching each cell by a deletion, from those that are reached otherwise. *carried is that of the
 * first lane, and then of the next after the last. */
HC_INLINE lanes deletions(lanes otherwise, lanes *carried) {
    const lanes run = (lanes){0, 1, 2, 3, 4, 5, 6, 7} * DELETED_BASE + 2 * UNREACHABLE;
    lanes start = otherwise + OPEN - run; /* below zero */
    start = least(start, UP(start, 1));
    start = least(start, UP(start, 2));
    start = least(start, UP(start, 4));
    lanes before = *carried - run[0], result = least(UP(start, 1), before) + run;
    *carried = least(all(start[LANES - 1]), before) + (int16_t)(run[0] + LANES * DELETED_BASE);
    return result;
}

static void fill_table(const table *t) {
    int16_t best[WIDEST + LANES], inserting[WIDEST + LANES];
    for (int k = 0; k <= t->width; k++) best[k] = inserting[k] = UNREACHABLE;
    best[-t->lowest] = -MATCH;
    for (int i = 0; i <= t->rows; i++) {
        lanes carried = all(UNREACHABLE), went_on = {0};
        for (int k = 0; k < t->width; k += LANES) {
            lanes differs = load(t->target + LEAD + i + t->lowest + k) ^ t->query[i];
            lanes diagonal = load(best + k) + TRANSVERSION - ((differs == 0) & (TRANSVERSION - MATCH)) -
                             ((differs == 2) & (TRANSVERSION - TRANSITION));
            lanes opened = i ? load(best + k + 1) + OPEN : all(UNREACHABLE), extended = load(inserting + k + 1);
            lanes inserted = least(opened, extended) + INSERTED_BASE, otherwise = least(diagonal, inserted);
            lanes deleted = deletions(otherwise, &carried), reached = least(otherwise, deleted);
            lanes deletes = deleted < otherwise, goes_on = deleted <= reached + OPEN;
            lanes cells = (deletes & DELETION) | (~deletes & (inserted < diagonal) & INSERTION) |
                          ((extended <= opened) & INSERTION_GOES_ON) | ((UP(goes_on, 1) | went_on) & DELETION_GOES_ON);
            went_on = WINDOW(goes_on, all(0), LANES - 1);
            lane_bytes narrow = __builtin_convertvector(cells, lane_bytes);
            memcpy(t->cells + (ptrdiff_t)i * t->width + k, &narrow, sizeof narrow);
            memcpy(best + k, &reached, sizeof reached);
            memcpy(inserting + k, &inserted, sizeof inserted);
        }
    }
}

/* Writes the moves from last to first, and returns how many. */
static size_t trace_back(const table *t, uint8_t *moves) {
    size_t count = 0;
    bool in_gap = false;
    for (int i = t->rows, j = t->columns, move = DIAGONAL; i || j;) {
        int cell = row_of(t, i)[j];
        if (!in_gap) move = cell & MOVE_MASK;
        in_gap = (move == INSERTION && cell & INSERTION_GOES_ON) || (move == DELETION && cell & DELETION_GOES_ON);
        moves[count++] = (uint8_t)move;
        i -= move != DELETION;
        j -= move != INSERTION;
    }
    return count;
}

void hc_gap_align(hc_strand query, hc_strand target, hc_gap gap, hc_buffer *cells, hc_gap_step step, void *user) {
    table t;
    size_t width = (hc_distance(gap.query_size, gap.target_size) + 2 * (size_t)BAND_MARGIN + LANES) / LANES * LANES;
    size_t size = width * (gap.query_size + 1);
    if (!gap.query_size || !gap.target_size || gap.target_size > MAX_TARGET || size > MAX_CELLS ||
        !hc_buffer_resize(cells, size)) {
        if (gap.query_size || gap.target_size) step(user, gap.query, gap.target, gap.query_size, gap.target_size);
        return;
    }
    t.rows = (int)gap.query_size;
    t.columns = (int)gap.target_size;
    t.lowest = (t.columns < t.rows ? t.columns - t.rows : 0) - BAND_MARGIN;
    t.width = (int)width;
    t.cells = cells->data;
    t.query[0] = 0;
    memset(t.target + LEAD + t.lowest, 0, (gap.query_size + width) * sizeof *t.target);
    for (uint64_t i = 0; i < gap.query_size; i++) t.query[i + 1] = (int16_t)hc_strand_base(query, gap.query + i);
    for (uint64_t j = 0; j < gap.target_size; j++)
        t.target[LEAD + j + 1] = (int16_t)hc_strand_base(target, gap.target + j);
    fill_table(&t);

    uint8_t moves[HC_MAX_INSERTED + MAX_TARGET];
    for (size_t left = trace_back(&t, moves), i = 0, j = 0; left;) {
        uint64_t inserted = 0, deleted = 0;
        for (; left && moves[left - 1] != DIAGONAL; left--) ++*(moves[left - 1] == INSERTION ? &inserted : &deleted);
        bool differs = inserted || deleted;
        /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): a move is left, so a base is too */
        if (inserted && !deleted && left &&
            hc_strand_base(query, gap.query + i + inserted) != (unsigned)t.target[LEAD + j + 1]) {
            /* Two edits cannot start at one position, so an insertion takes in what directly follows it. */
            inserted++;
            deleted++;
            left--;
        } else if (!differs) {
            differs = hc_strand_base(query, gap.query + i) != hc_strand_base(target, gap.target + j);
            inserted = deleted = 1;
            left--;
        }
        if (differs) step(user, gap.query + i, gap.target + j, inserted, deleted);
        i += inserted;
        j += deleted;
    }
}
