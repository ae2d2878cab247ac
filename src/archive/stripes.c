#include "archive/stripes.h"

#include <isa-l/erasure_code.h>

/* Otherwise a holder is 1 more than a copy's number. */
enum { NOT_LOOKED_AT = 0, NO_HOLDER = UINT8_MAX };

void hc_stripes_free(hc_stripes *s) {
    for (uint64_t i = 0; s->stripes && i < s->copies->plan.stripes; i++) free(s->stripes[i].units);
    free(s->stripes);
    free(s->holders);
    *s = (hc_stripes){.copies = s->copies};
}

static bool go_to_span(hc_stripes *s, uint64_t at) {
    const hc_parity *plan = &s->copies->plan;
    if (at >= s->start && at < s->end) return true;
    hc_stripes_free(s);
    s->holders = calloc(plan->span / HC_CHUNK_SIZE, 1);
    s->stripes = calloc(plan->stripes, sizeof *s->stripes);
    if (!s->holders || !s->stripes) return false;
    s->start = at - at % plan->span;
    s->end = hc_min(s->start + plan->span, s->copies->size);
    return true;
}

static uint64_t count_units(const hc_stripes *s) { return hc_divide_up(s->end - s->start, s->copies->plan.unit); }

static bool load_frame(hc_stripes *s, uint64_t index) {
    if (s->frame_number == index + 1) return s->frame_is_sound;
    s->frame_number = index + 1;
    s->frame_is_sound = false;
    for (size_t copy = 0; copy < s->copies->count && !s->frame_is_sound; copy++)
        s->frame_is_sound =
            hc_copy_frame(s->copies, copy, (hc_frame_name){s->end, index, s->end == s->copies->size}, s->frame);
    return s->frame_is_sound;
}

static bool read_frames(hc_stripes *s, uint64_t at, size_t size, uint8_t *out) {
    for (size_t step; size; size -= step, at += step, out += step) {
        step = hc_min(size, HC_FRAME_CONTENT - at % HC_FRAME_CONTENT);
        if (!load_frame(s, at / HC_FRAME_CONTENT)) return false;
        memcpy(out, s->frame + HC_FRAME_HEAD + at % HC_FRAME_CONTENT, step);
    }
    return true;
}

static uint8_t holder_of(hc_stripes *s, uint64_t unit) {
    uint8_t chunk[HC_CHUNK_SIZE];
    uint64_t index = unit * s->copies->plan.unit / HC_CHUNK_SIZE;
    for (size_t copy = 0; copy < s->copies->count && s->holders[index] == NOT_LOOKED_AT; copy++)
        if (hc_copy_chunk(s->copies, copy, s->start / HC_CHUNK_SIZE + index, chunk))
            s->holders[index] = (uint8_t)(copy + 1);
    if (s->holders[index] == NOT_LOOKED_AT) s->holders[index] = NO_HOLDER;
    return s->holders[index];
}

static void read_unit(const hc_stripes *s, size_t copy, uint64_t unit, uint8_t *out) {
    const hc_parity *plan = &s->copies->plan;
    uint64_t at = s->start + unit * plan->unit, size = hc_min(plan->unit, s->end - at);
    (void)hc_copy_read(&s->copies->at[copy], hc_parity_offset(plan, at), size, out);
    memset(out + size, 0, plan->unit - size);
}

static bool meets_hint(hc_stripes *s, size_t copy, uint64_t unit, uint8_t *out) {
    const hc_parity *plan = &s->copies->plan;
    uint16_t hint;
    read_unit(s, copy, unit, out);
    return read_frames(s, plan->checks * plan->stripes * plan->unit + unit * sizeof hint, sizeof hint,
                       (uint8_t *)&hint) &&
           hint == hc_parity_hint(out, plan->unit);
}

static bool is_trusted(hc_stripes *s, size_t copy, uint64_t unit, hc_trust trust, uint8_t *out) {
    if (trust == HC_TRUST_NONE) return false;
    if (trust == HC_TRUST_RUNS && ((unit && !meets_hint(s, copy, unit - 1, out)) ||
                                   (unit + 1 < count_units(s) && !meets_hint(s, copy, unit + 1, out))))
        return false;
    return meets_hint(s, copy, unit, out);
}

/* False if it is lost. */
static bool get_unit(hc_stripes *s, uint64_t unit, hc_trust trust, uint8_t *out) {
    uint8_t holder = holder_of(s, unit);
    if (holder != NO_HOLDER) read_unit(s, holder - 1U, unit, out);
    for (size_t copy = 0; holder == NO_HOLDER && copy < s->copies->count; copy++)
        if (is_trusted(s, copy, unit, trust, out)) return true;
    return holder != NO_HOLDER;
}

/* As many equations as a stripe has lost units. */
typedef struct {
    uint64_t stripe;
    unsigned count;
    uint8_t lost[HC_MOST_CHECKS]; /* rows */
    uint8_t checks[HC_MOST_CHECKS];
    uint8_t *sums[HC_MOST_CHECKS]; /* each check's parity, and then what the lost units add to it */
    uint8_t unit[HC_LARGEST_UNIT];
    uint8_t room[HC_MOST_CHECKS][HC_LARGEST_UNIT];
    uint8_t tables[HC_MOST_CHECKS * HC_MOST_CHECKS * HC_FACTOR_TABLE_SIZE];
} equations;

static bool list_lost(hc_stripes *s, hc_trust trust, equations *e) {
    const hc_parity *plan = &s->copies->plan;
    for (uint64_t unit = e->stripe; unit < count_units(s); unit += plan->stripes) {
        if (holder_of(s, unit) != NO_HOLDER || get_unit(s, unit, trust, e->unit)) continue;
        if (e->count == plan->checks) return false;
        e->lost[e->count++] = (uint8_t)(unit / plan->stripes);
    }
    return true;
}

static bool read_checks(hc_stripes *s, equations *e) {
    const hc_parity *plan = &s->copies->plan;
    unsigned found = 0;
    for (unsigned check = 0; check < plan->checks && found < e->count; check++) {
        e->checks[found] = (uint8_t)check;
        e->sums[found] = e->room[found];
        found += read_frames(s, hc_parity_place(plan, count_units(s), check, e->stripe) * plan->unit, plan->unit,
                             e->sums[found]);
    }
    return found == e->count;
}

static void take_away_sound(hc_stripes *s, hc_trust trust, equations *e) {
    const hc_parity *plan = &s->copies->plan;
    for (uint64_t unit = e->stripe; unit < count_units(s); unit += plan->stripes) {
        uint8_t factors[HC_MOST_CHECKS];
        if (!get_unit(s, unit, trust, e->unit)) continue;
        for (unsigned i = 0; i < e->count; i++) factors[i] = hc_parity_factor(plan, e->checks[i], unit / plan->stripes);
        ec_init_tables(1, (int)e->count, factors, e->tables);
        ec_encode_data_update((int)plan->unit, 1, (int)e->count, 0, e->tables, e->unit, e->sums);
    }
}

static bool solve(const hc_parity *plan, equations *e, uint8_t *units) {
    uint8_t matrix[HC_MOST_CHECKS * HC_MOST_CHECKS], inverse[sizeof matrix], *out[HC_MOST_CHECKS];
    for (unsigned i = 0; i < e->count * e->count; i++)
        matrix[i] = hc_parity_factor(plan, e->checks[i / e->count], e->lost[i % e->count]);
    if (gf_invert_matrix(matrix, inverse, (int)e->count)) return false;
    for (unsigned i = 0; i < e->count; i++) out[i] = units + i * plan->unit;
    ec_init_tables((int)e->count, (int)e->count, inverse, e->tables);
    ec_encode_data((int)plan->unit, (int)e->count, (int)e->count, e->tables, e->sums, out);
    return true;
}

static bool solve_stripe(hc_stripes *s, hc_trust trust, equations *e, hc_stripe *stripe) {
    const hc_parity *plan = &s->copies->plan;
    if (!list_lost(s, trust, e) || !e->count || !read_checks(s, e)) return false;
    take_away_sound(s, trust, e);
    if (!solve(plan, e, stripe->units)) return false;
    stripe->trust = (uint8_t)trust;
    stripe->count = (uint8_t)e->count;
    memcpy(stripe->rows, e->lost, e->count);
    return true;
}

static hc_status mend_unit(hc_stripes *s, uint64_t unit, hc_trust trust, uint8_t *out, bool *solved, hc_error *error) {
    const hc_parity *plan = &s->copies->plan;
    hc_stripe *stripe = &s->stripes[unit % plan->stripes];
    *solved = false;
    if (stripe->unsolved >> trust & 1) return HC_OK;
    if (!stripe->count || stripe->trust != trust) {
        if (!stripe->units && !(stripe->units = malloc(plan->checks * plan->unit))) return hc_fail_memory(error);
        equations *e = malloc(sizeof *e);
        if (!e) return hc_fail_memory(error);
        e->stripe = unit % plan->stripes;
        e->count = 0;
        if (!solve_stripe(s, trust, e, stripe)) stripe->unsolved |= (uint8_t)(1U << trust);
        free(e);
    }
    const uint8_t *row =
        stripe->trust == trust ? memchr(stripe->rows, (int)(unit / plan->stripes), stripe->count) : NULL;
    *solved = row != NULL;
    if (row) memcpy(out, stripe->units + (size_t)(row - stripe->rows) * plan->unit, plan->unit);
    return HC_OK;
}

hc_status hc_stripes_solve(hc_stripes *s, uint64_t index, hc_trust trust, uint8_t *chunk, bool *solved,
                           hc_error *error) {
    size_t unit_size = s->copies->plan.unit, size = hc_copies_chunk_size(s->copies, index);
    uint8_t bytes[HC_LARGEST_UNIT];
    if (!go_to_span(s, index * HC_CHUNK_SIZE)) return hc_fail_memory(error);
    *solved = true;
    for (size_t at = 0; at < size && *solved; at += unit_size) {
        uint64_t unit = (index * HC_CHUNK_SIZE + at - s->start) / unit_size;
        if (!get_unit(s, unit, trust, bytes)) HC_TRY(mend_unit(s, unit, trust, bytes, solved, error));
        if (*solved) memcpy(chunk + at, bytes, hc_min(unit_size, size - at));
    }
    return HC_OK;
}
