/* markov-mix, after Szewczyk and Rahmann's Hecate: five context models of different orders compete for each stretch of
 * 80 bases, and the winner is named and codes it. The shallow ones learn only from what they win, so each comes to
 * know one kind of sequence; the deep ones learn from everything, on both strands. Of 4-bit symbols, those that are
 * not A, C, G or T pass a gate of their own and never reach the experts. */
#include "codecs/adaptive.h"
#include "codecs/logistic.h"
#include "codecs/table.h"

#define STRETCH 80
#define EXPERTS 5
/* 64 MB. Four times that gains 0.3% on a human chromosome, and takes 60% longer. */
#define MOST_HASH_BITS 24
#define CHOICE_CONTEXTS (EXPERTS * EXPERTS * EXPERTS)

/* A context's four counts share one word: of 16 bits each, of 8, or of 4 beside a check on a hashed context. */
typedef enum { WIDE, NARROW, HASHED } storage;

typedef struct {
    storage kind;
    unsigned shift; /* a count weighs 2^this times the prior */
    unsigned limit; /* at which a context's counts are halved */
    bool always;    /* it learns from what others win too, and from the other strand */
} temper;

static const temper tempers[EXPERTS] = {{WIDE, 0, 1023, false},
                                        {WIDE, 0, 1023, false},
                                        {NARROW, 0, 255, true},
                                        {NARROW, 1, 255, true},
                                        {HASHED, 3, 15, true}};

#define UNROLLED _Pragma("GCC unroll 5")
/* Unrolled, so that each expert's temper is known to the compiler. */
/* NOLINTNEXTLINE(bugprone-macro-parentheses): it declares x */
#define EACH_EXPERT(x) UNROLLED for (unsigned x = 0; (x) < EXPERTS; (x)++)

typedef struct {
    unsigned order; /* odd, if its storage is NARROW */
    unsigned table_bits;
    void *table;
} expert;

/* The slot of each base's context, and of the next base's. A context and its reverse complement are neighbours, so
 * that one cache miss serves both strands. */
typedef struct {
    unsigned size;
    uint8_t bases[STRETCH];
    uint64_t slots[EXPERTS][STRETCH + 1];
} stretch;

typedef struct {
    expert experts[EXPERTS];
    uint64_t forward; /* the last 32 bases, the newest lowest */
    uint64_t reverse; /* their reverse complement, likewise */
    unsigned choices;
    hc_node choice[CHOICE_CONTEXTS][8];
    hc_node any_choice[EXPERTS][8];
    hc_node has_unknown[2];
    hc_node unknown[4];
    hc_node unknown_symbol[16][16];
    uint16_t logs[4097]; /* hc_log2(), up to the largest total */
} mix;

/* The index of the word, and if it is hashed the check above that. */
HC_INLINE uint64_t slot_of(expert e, storage kind, uint64_t forward, uint64_t reverse) {
    forward &= (UINT64_C(1) << 2 * e.order) - 1;
    reverse >>= 64 - 2 * e.order;
    if (kind == WIDE) return forward;
    if (kind == HASHED) {
        uint64_t hash = (hc_min(forward, reverse) + 1) * UINT64_C(0x9E3779B97F4A7C15);
        return (hash >> (64 - e.table_bits) & ~UINT64_C(1)) | (forward > reverse) | hash >> 20 << 48;
    }
    /* Of the two, one has A or C in the middle; the bit that this frees takes the place of its lowest. */
    uint64_t flipped = forward >> e.order & 1, chosen = flipped ? reverse : forward;
    return (chosen & ~UINT64_C(1)) | (chosen & 1) << e.order | flipped;
}

HC_INLINE void *word_of(expert e, storage kind, uint64_t slot) {
    return kind == WIDE ? (void *)((uint64_t *)e.table + slot) : (void *)((uint32_t *)e.table + (uint32_t)slot);
}

HC_INLINE unsigned field_bits(storage kind) { return kind == WIDE ? 16 : kind == NARROW ? 8 : 4; }

HC_INLINE uint64_t counts_of(expert e, storage kind, uint64_t slot) {
    if (kind == WIDE) return *(const uint64_t *)word_of(e, kind, slot);
    uint32_t word = *(const uint32_t *)word_of(e, kind, slot);
    return kind == NARROW ? word : word & 0xFFFF & -(uint32_t)(word >> 16 == slot >> 48);
}

HC_INLINE unsigned frequency_of(temper t, uint64_t counts, unsigned base) {
    return 1 + ((unsigned)(counts >> base * field_bits(t.kind) & hc_low_bits(field_bits(t.kind))) << t.shift);
}

HC_INLINE unsigned total_of(temper t, uint64_t counts) {
    unsigned bits = field_bits(t.kind);
    uint64_t every_other = hc_low_bits(bits) | hc_low_bits(bits) << 2 * bits;
    uint64_t pairs = (counts & every_other) + (counts >> bits & every_other);
    return 4 + ((unsigned)((pairs + (pairs >> 2 * bits)) & hc_low_bits(2 * (uint64_t)bits)) << t.shift);
}

HC_INLINE void count(expert e, temper t, uint64_t slot, unsigned base) {
    unsigned bits = field_bits(t.kind);
    uint64_t counts = counts_of(e, t.kind, slot), ones = hc_low_bits(4 * (uint64_t)bits) / hc_low_bits(bits);
    if (HC_UNLIKELY((counts >> base * bits & hc_low_bits(bits)) == t.limit)) counts = (counts & ~ones) >> 1;
    counts += UINT64_C(1) << base * bits;
    if (t.kind == WIDE) {
        *(uint64_t *)word_of(e, t.kind, slot) = counts;
    } else {
        *(uint32_t *)word_of(e, t.kind, slot) = (uint32_t)(counts | slot >> 48 << 16);
    }
}

HC_INLINE void move_on(uint64_t *forward, uint64_t *reverse, uint64_t base) {
    *forward = *forward << 2 | base;
    *reverse = *reverse >> 2 | (base ^ 3) << 62;
}

HC_INLINE void find_slots(const mix *m, unsigned x, stretch *s) {
    expert e = m->experts[x];
    uint64_t forward = m->forward, reverse = m->reverse;
    for (unsigned i = 0, size = s->size;; move_on(&forward, &reverse, s->bases[i++])) {
        s->slots[x][i] = slot_of(e, tempers[x].kind, forward, reverse);
        if (tempers[x].always) __builtin_prefetch(word_of(e, tempers[x].kind, s->slots[x][i]));
        if (i == size) return;
    }
}

/* The deepest expert has most often not met a context, and then it gives the advice of the one before it. `costs` has
 * that one's for each base, and gets this one's. */
HC_INLINE int cost_of(const mix *m, unsigned x, const stretch *s, int *costs) {
    int total = 0;
    for (unsigned i = 0; i < s->size; i++) {
        uint64_t counts = counts_of(m->experts[x], tempers[x].kind, s->slots[x][i]);
        int cost = m->logs[total_of(tempers[x], counts)] - m->logs[frequency_of(tempers[x], counts, s->bases[i])];
        int unmet = -(tempers[x].kind == HASHED && !counts);
        total += costs[i] = cost + (unmet & (costs[i] - cost));
    }
    return total;
}

/* On the other strand, the context that ends with a base is followed by the complement of the one before it. */
HC_INLINE void learn(const mix *m, unsigned x, const stretch *s) {
    expert e = m->experts[x];
    uint64_t forward = m->forward;
    for (unsigned i = 0, size = s->size; i < size; i++) {
        forward = forward << 2 | s->bases[i];
        count(e, tempers[x], s->slots[x][i], forward & 3);
        if (tempers[x].always) count(e, tempers[x], s->slots[x][i + 1] ^ 1, ~forward >> 2 * e.order & 3);
    }
}

HC_INLINE void code_bases(hc_coder *shared, const mix *m, unsigned x, stretch *s, bool decoding) {
    hc_coder coder = *shared;
    uint64_t forward = m->forward, reverse = m->reverse;
    coder.decoding = decoding;
    for (unsigned i = 0, size = s->size; i < size; i++) {
        const unsigned advisers[2] = {x, tempers[x].kind == HASHED ? x - 1 : x};
        uint64_t counts[2];
        uint32_t bounds[5] = {0};
        UNROLLED for (unsigned j = 0; j < 2; j++) {
            expert e = m->experts[advisers[j]];
            storage kind = tempers[advisers[j]].kind;
            counts[j] = counts_of(e, kind, decoding ? slot_of(e, kind, forward, reverse) : s->slots[advisers[j]][i]);
        }
        UNROLLED for (unsigned base = 0; base < 4; base++) {
            unsigned own = frequency_of(tempers[x], counts[0], base),
                     other = frequency_of(tempers[advisers[1]], counts[1], base);
            bounds[base + 1] = bounds[base] + (counts[0] ? own : other);
        }
        move_on(&forward, &reverse, s->bases[i] = (uint8_t)hc_code_of_four(&coder, bounds, s->bases[i]));
    }
    *shared = coder;
}

HC_INLINE hc_node *choice_nodes(mix *m) { return m->choice[m->choices]; }

/* What it takes to name an expert, in 256ths of a bit. */
static int naming_cost(mix *m, unsigned choice) {
    int cost = 0;
    for (unsigned depth = 3, node = 1; depth-- && node != 3;) {
        unsigned bit = choice >> depth & 1, one = hc_node_probability(choice_nodes(m)[node]);
        cost += HC_PROBABILITY_BITS * 256 - hc_log2(bit ? one : HC_PROBABILITY_ONE - one);
        node = 2 * node + bit;
    }
    return cost;
}

/* The deepest slots are found first and looked at last, to give the cache time. A name counts for three quarters of its
 * cost, since each use makes it cheaper: at the full price an expert that lost early is never tried again. */
static unsigned choose(mix *m, stretch *s) {
    EACH_EXPERT(x) find_slots(m, EXPERTS - 1 - x, s);
    unsigned best = 0;
    int lowest = INT32_MAX, costs[STRETCH] = {0};
    EACH_EXPERT(x) {
        int cost = cost_of(m, x, s, costs) + naming_cost(m, x) * 3 / 4;
        if (cost < lowest) best = x;
        if (cost < lowest) lowest = cost;
    }
    return best;
}

static void code_stretch(hc_coder *coder, mix *m, stretch *s) {
    unsigned winner = coder->decoding ? 0 : choose(m, s);
    winner = hc_code_tree(coder, choice_nodes(m), m->any_choice[m->choices % EXPERTS], 3, EXPERTS - 1, winner);
    m->choices = (m->choices * EXPERTS + winner) % CHOICE_CONTEXTS;
    if (coder->decoding) {
        EACH_EXPERT(x) if (x == winner) code_bases(coder, m, x, s, true);
        EACH_EXPERT(x)
        if (EXPERTS - 1 - x == winner || tempers[EXPERTS - 1 - x].always) find_slots(m, EXPERTS - 1 - x, s);
    } else {
        EACH_EXPERT(x) if (x == winner) code_bases(coder, m, x, s, false);
    }
    EACH_EXPERT(x) if (x == winner || tempers[x].always) learn(m, x, s);
    for (unsigned i = 0; i < s->size; i++) move_on(&m->forward, &m->reverse, s->bases[i]);
}

/* Codes which symbols are not bases, and what they are. Leaves the rest in the stretch. */
static void code_gates(hc_coder *coder, mix *m, uint8_t *symbols, unsigned size, bool *had_unknown, stretch *s) {
    bool any = false;
    for (unsigned i = 0; i < size; i++) any |= symbols[i] > 3;
    any = *had_unknown = hc_code_flag(coder, &m->has_unknown[*had_unknown], any);
    s->size = 0;
    for (unsigned i = 0, gates = 0, last = 0; i < size; i++) {
        gates = gates << 1 | (any && hc_code_flag(coder, &m->unknown[gates & 3], symbols[i] > 3));
        if (gates & 1) last = hc_code_tree(coder, m->unknown_symbol[last], NULL, 4, 11, symbols[i] - 4U);
        if (gates & 1) symbols[i] = (uint8_t)(last + 4);
        if (!(gates & 1)) s->bases[s->size++] = symbols[i];
    }
}

/* The paper's orders suit a human genome. Here the middle ones follow the size of the input, and the deepest is hashed
 * into a table that does too. */
static bool make_experts(mix *m, uint64_t count) {
    unsigned width = hc_bit_width(count), middle = width < 18 ? 7 : width < 22 ? 9 : 11;
    const unsigned orders[EXPERTS] = {3, 5, middle - 4, middle, middle + 5};
    bool made = true;
    m->reverse = UINT64_MAX;
    for (unsigned x = 0; x < EXPERTS; x++) {
        expert *e = &m->experts[x];
        e->order = orders[x];
        e->table_bits =
            tempers[x].kind == HASHED ? (unsigned)hc_clamp((int)width + 1, 10, MOST_HASH_BITS) : 2 * e->order;
        size_t size = (tempers[x].kind == WIDE ? sizeof(uint64_t) : sizeof(uint32_t)) << e->table_bits;
        e->table = hc_allocate(size, 1);
        if (e->table) memset(e->table, 0, size);
        made &= e->table != NULL;
    }
    for (unsigned i = 1; i < HC_COUNT_OF(m->logs); i++) m->logs[i] = (uint16_t)hc_log2(i);
    return made;
}

static void code_symbols(hc_coder *coder, mix *m, hc_symbols in, uint8_t *out) {
    unsigned bits = in.bits, per_byte = 8 / bits;
    bool had_unknown = false;
    stretch s = {0};
    for (uint64_t at = 0; at < in.count; at += STRETCH) {
        uint8_t symbols[STRETCH] = {0};
        unsigned size = s.size = (unsigned)hc_min(STRETCH, in.count - at);
        uint8_t *plain = bits == 2 ? s.bases : symbols;
        for (unsigned i = 0; i < size && in.data; i++)
            plain[i] = (uint8_t)(in.data[(at + i) * bits / 8] >> i * bits % 8 & hc_low_bits(bits));
        if (bits == 4) code_gates(coder, m, symbols, size, &had_unknown, &s);
        if (s.size) code_stretch(coder, m, &s);
        if (!out) continue;
        memset(out + at / per_byte, 0, hc_symbols_size(size, bits));
        for (unsigned i = 0, next = 0; i < size; i++)
            out[(at + i) * bits / 8] |= (uint8_t)((symbols[i] > 3 ? symbols[i] : s.bases[next++]) << i * bits % 8);
    }
    hc_coder_finish(coder);
}

static hc_status code(hc_coder coder, hc_symbols in, uint8_t *out, hc_error *error) {
    mix *m = calloc(1, sizeof *m);
    bool ready = m && make_experts(m, in.count);
    if (ready) code_symbols(&coder, m, in, out);
    for (unsigned x = 0; m && x < EXPERTS; x++) free(m->experts[x].table);
    free(m);
    return ready ? HC_OK : hc_fail_memory(error);
}

static hc_status encode(const hc_codec_context *context, hc_symbols symbols, hc_buffer *out, hc_error *error) {
    (void)context;
    return code(hc_coder_encoding(out), symbols, NULL, error);
}

static hc_status decode(const hc_codec_context *context, hc_bytes coded, uint64_t count, unsigned bits, uint8_t *out,
                        hc_error *error) {
    (void)context;
    return code(hc_coder_decoding(coded), (hc_symbols){NULL, count, bits}, out, error);
}

const hc_codec hc_codec_markov = {HC_CODEC_MARKOV, "markov", 2 | 4, encode, decode};
