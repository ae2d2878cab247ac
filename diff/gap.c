/* Gotoh's alignment with affine gaps, in a band, at prices close to what the edit model charges where edits are
 * dense. Ties go the same way every time, so equal sequences give equal edits. */
#include "diff/gap.h"

#include "diff/alignment.h"

/* In quarter bits. */
#define MATCH 2
#define TRANSITION 20
#define TRANSVERSION 24
#define OPEN 38
#define INSERTED_BASE 9
#define DELETED_BASE 1
#define UNREACHABLE (1 << 28)

#define BAND_MARGIN 10
/* Past this the gap is spelled out as one replacement. */
#define MAX_CELLS ((size_t)1 << 16)
#define MAX_TARGET 1024

/* A cell's lowest two bits say which move is best there; the others, whether each kind of gap goes on through it. */
enum { DIAGONAL, INSERTION, DELETION, MOVE_MASK = 3, INSERTION_GOES_ON = 4, DELETION_GOES_ON = 8 };

typedef struct {
    uint8_t query[HC_MAX_INSERTED + 1];
    uint8_t target[MAX_TARGET + 1];
    int rows;
    int columns;
    int lowest; /* diagonal of the band */
    int width;
    uint8_t *cells;
} table;

static uint8_t *row_of(const table *t, int row) { return t->cells + (ptrdiff_t)row * t->width - row - t->lowest; }

static void fill_table(const table *t) {
    static const int prices[4] = {MATCH, TRANSVERSION, TRANSITION, TRANSVERSION};
    int best[MAX_TARGET + 1], inserting[MAX_TARGET + 1];
    for (int j = 0; j <= t->columns; j++) best[j] = inserting[j] = UNREACHABLE;
    for (int i = 0; i <= t->rows; i++) {
        int first = hc_clamp(i + t->lowest, 0, t->columns),
            last = hc_clamp(i + t->lowest + t->width - 1, 0, t->columns);
        int corner = i == 0  ? -MATCH
                     : first ? best[first - 1]
                             : UNREACHABLE,
            left = UNREACHABLE, deleting = UNREACHABLE;
        uint8_t *cells = row_of(t, i);
        for (int j = first; j <= last; j++) {
            bool insertion_goes_on = inserting[j] <= best[j] + OPEN, deletion_goes_on = deleting <= left + OPEN;
            int inserted = (insertion_goes_on ? inserting[j] : best[j] + OPEN) + INSERTED_BASE;
            deleting = (deletion_goes_on ? deleting : left + OPEN) + DELETED_BASE;
            left = corner + prices[t->query[i] ^ t->target[j]];
            int move = inserted < left ? INSERTION : DIAGONAL;
            left = inserted < left ? inserted : left;
            move = deleting < left ? DELETION : move;
            left = deleting < left ? deleting : left;
            cells[j] = (uint8_t)(move | insertion_goes_on * INSERTION_GOES_ON | deletion_goes_on * DELETION_GOES_ON);
            corner = best[j];
            best[j] = left;
            inserting[j] = inserted;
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
    size_t width = hc_distance(gap.query_size, gap.target_size) + 2 * (size_t)BAND_MARGIN + 1;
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
    t.query[0] = t.target[0] = 0;
    for (uint64_t i = 0; i < gap.query_size; i++) t.query[i + 1] = (uint8_t)hc_strand_base(query, gap.query + i);
    for (uint64_t j = 0; j < gap.target_size; j++) t.target[j + 1] = (uint8_t)hc_strand_base(target, gap.target + j);
    fill_table(&t);

    uint8_t moves[HC_MAX_INSERTED + MAX_TARGET];
    for (size_t left = trace_back(&t, moves), i = 0, j = 0; left;) {
        uint64_t inserted = 0, deleted = 0;
        for (; left && moves[left - 1] != DIAGONAL; left--) ++*(moves[left - 1] == INSERTION ? &inserted : &deleted);
        bool differs = inserted || deleted;
        /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult): a move is left, so a base is too */
        if (inserted && !deleted && left && hc_strand_base(query, gap.query + i + inserted) != t.target[j + 1]) {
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
