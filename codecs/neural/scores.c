/* Each score is a walk down a tree of the scores that occur, split so that either way is about as likely. A small
 * network predicts the turns: an embedding for each feature of the read around the score, summed and rectified, and
 * weights for each node. It learns as it goes.
 *
 * The stream is how many values occur less one; each of them with the order of magnitude of its count; and then one
 * range-coded number. */
#include "codecs/neural/scores.h"

#include "base/reader.h"
#include "codecs/logistic.h"

#define WIDTH 64
#define PAST 8 /* scores */
#define VALUES 256
#define WORD_VALUES 1024
#define HOLE 4

enum {
    MEAN_FAST = PAST,
    MEAN_SLOW,
    MEAN_OF_READ,
    ROUGHNESS,
    POSITION,
    REMAINING,
    ABOVE,
    LAST_READ,
    HOLES,
    PLAIN_FEATURES
};
enum { PAIR, AROUND, BEHIND, AHEAD, WORD_FEATURES };
#define FEATURES (PLAIN_FEATURES + WORD_FEATURES)
#define DIRECT 2
#define DIRECT_BITS 20

typedef struct {
    unsigned count;
    uint8_t values[VALUES], orders[VALUES], ranks[VALUES];
    uint32_t below[VALUES + 1]; /* the weight of the ranks before */
    uint8_t splits[VALUES]
                  [2]; /* for a node, named by the first rank on its right: its children; and the root in [0][0] */
} alphabet;

/* Sums wrap around. Embeddings count one as 2^22, weights one bit as 2^24, and direct log-odds one bit as 2^22. */
typedef struct {
    uint32_t plain[PLAIN_FEATURES][VALUES][WIDTH], words[WORD_FEATURES][WORD_VALUES][WIDTH];
    uint32_t weights[VALUES][WIDTH];
    uint32_t direct[(1 << DIRECT_BITS) + VALUES];
    alphabet alphabet;
} score_model;

static uint8_t split(alphabet *a, unsigned low, unsigned high) {
    if (high - low < 2) return 0;
    uint64_t middle = (uint64_t)a->below[low] + a->below[high];
    unsigned node = low + 1;
    while (node + 1 < high && (uint64_t)a->below[node] + a->below[node + 1] < middle) node++;
    return (uint8_t)node;
}

static void build_tree(alphabet *a) {
    for (unsigned i = 0; i < a->count; i++) {
        a->ranks[a->values[i]] = (uint8_t)i;
        a->below[i + 1] = a->below[i] + (1U << a->orders[i] % 24);
    }
    for (unsigned rank = 0; rank < a->count; rank++) {
        unsigned low = 0, high = a->count;
        for (unsigned node = a->splits[0][0] = split(a, low, high); node;) {
            *(rank < node ? &high : &low) = node;
            node = a->splits[node][rank >= node] = split(a, low, high);
        }
    }
}

/* Where the walk through the reads stands. */
typedef struct {
    const hc_codec_context *context;
    size_t read, hole;
    uint64_t position, length, last_length, symbol, in_hole;
    uint64_t past;                             /* ranks, the newest lowest */
    uint64_t bases;                            /* three bits each, the farthest ahead lowest */
    unsigned fast, slow, roughness, last_mean; /* in 256ths */
    uint64_t sum;
} walk;

#define LOOKAHEAD 6

HC_INLINE void next_base(walk *w) {
    const hc_sequence *sequence = w->context->sequence;
    unsigned base = HOLE;
    if (sequence && w->hole < sequence->holes.count && sequence->holes.at[w->hole].at == w->symbol) {
        if (++w->in_hole == sequence->holes.at[w->hole].length) w->hole++, w->in_hole = 0;
    } else if (sequence && w->symbol < sequence->symbols.count) {
        base = hc_packed_base(sequence->symbols.bytes.data, w->symbol++);
    }
    w->bases = w->bases << 3 | base;
}

/* Five bases, of which the farthest ahead is `back` before the farthest known. */
HC_INLINE unsigned word_of(const walk *w, unsigned back) {
    uint64_t bases = w->bases >> 3 * back;
    return (bases & 3) | (bases >> 1 & 12) | (bases >> 2 & 48) | (bases >> 3 & 192) | (bases >> 4 & 768);
}

/* Exact up to `exact`, and logarithmic beyond. */
HC_INLINE unsigned scale_of(uint64_t value, unsigned exact) {
    return value < exact
               ? (unsigned)value
               : (unsigned)hc_min(
                     VALUES - 1, exact + (unsigned)(hc_log2((uint32_t)hc_min(value, INT32_MAX)) - hc_log2(exact)) / 64);
}

HC_INLINE void start_read(walk *w) {
    w->last_mean = w->length ? (unsigned)(w->sum / w->length) : 0;
    w->last_length = w->length;
    do {
        w->length = w->read < w->context->read_count ? w->context->reads[w->read++] : UINT64_MAX;
    } while (!w->length);
    w->position = w->sum = w->roughness = 0;
    w->past = UINT64_MAX;
}

HC_INLINE void list_features(score_model *model, const walk *w, unsigned above, uint32_t *rows[FEATURES],
                             uint32_t *direct[DIRECT]) {
    unsigned values[PLAIN_FEATURES], count = model->alphabet.count, detail = count > 128 ? 8 : count > 64 ? 7 : 6;
    for (unsigned i = 0; i < PAST; i++) values[i] = w->past >> 8 * i & 255;
    values[MEAN_FAST] = w->fast >> detail;
    values[MEAN_SLOW] = w->slow >> detail;
    values[MEAN_OF_READ] = w->position ? (unsigned)(w->sum * 256 / w->position) >> detail : VALUES - 1;
    values[ROUGHNESS] = w->roughness >> detail;
    values[POSITION] = scale_of(w->position, 160);
    values[REMAINING] = scale_of(w->length - w->position, 16);
    values[ABOVE] = above;
    values[LAST_READ] = w->last_mean * 2 + (unsigned)(w->read % 2);
    values[HOLES] = (unsigned)(w->bases >> 3 * (LOOKAHEAD - 1) & 0444) % 251;
    for (unsigned i = 0; i < PLAIN_FEATURES; i++) rows[i] = model->plain[i][values[i] % VALUES];
    rows[PLAIN_FEATURES + PAIR] =
        model->words[PAIR][(values[0] * 32 / (count + 1) % 32) * 32 + values[1] * 32 / (count + 1) % 32];
    rows[PLAIN_FEATURES + AROUND] = model->words[AROUND][word_of(w, LOOKAHEAD - 2)];
    rows[PLAIN_FEATURES + BEHIND] = model->words[BEHIND][word_of(w, LOOKAHEAD - 1)];
    rows[PLAIN_FEATURES + AHEAD] = model->words[AHEAD][word_of(w, 3)];
    direct[0] = model->direct + hc_scatter((w->past & 0xFFFF) + 1, DIRECT_BITS);
    direct[1] = model->direct + hc_scatter((uint64_t)(values[POSITION] + 1) << 16 | values[0], DIRECT_BITS);
}

HC_INLINE unsigned code_score(hc_coder *coder, score_model *model, uint32_t *const rows[FEATURES],
                              uint32_t *const direct[DIRECT], int slowness, unsigned rank) {
    uint32_t sums[WIDTH] = {0}, steps[WIDTH] = {0};
    int32_t hidden[WIDTH];
    for (unsigned row = 0; row < FEATURES; row++)
        for (unsigned i = 0; i < WIDTH; i++) sums[i] += rows[row][i];
    for (unsigned i = 0; i < WIDTH; i++) hidden[i] = hc_clamp((int32_t)sums[i] >> 12, 0, 8191);

    unsigned low = 0;
    for (unsigned node = model->alphabet.splits[0][0]; node;) {
        uint32_t *weights = model->weights[node], logit = direct[0][node] + direct[1][node];
        for (unsigned i = 0; i < WIDTH; i++) logit += (uint32_t)hidden[i] * (uint32_t)((int32_t)weights[i] >> 12);
        unsigned probability = hc_squash((int32_t)logit >> 14), bit = hc_code_bit(coder, probability, rank >= node);
        int32_t error = ((int32_t)(bit << HC_PROBABILITY_BITS) - (int32_t)probability) / 16;
        for (unsigned i = 0; i < WIDTH; i++) {
            steps[i] += (uint32_t)((int32_t)weights[i] >> 12) * (uint32_t)error;
            weights[i] += (uint32_t)((hidden[i] * error + (1 << (slowness - 1))) >> slowness);
        }
        for (unsigned i = 0; i < DIRECT; i++) direct[i][node] += (uint32_t)(error * 8);
        low = bit ? node : low;
        node = model->alphabet.splits[node][bit];
    }
    for (unsigned i = 0; i < WIDTH; i++) steps[i] = hidden[i] ? (uint32_t)((int32_t)steps[i] >> slowness) : 0;
    for (unsigned row = 0; row < FEATURES; row++)
        for (unsigned i = 0; i < WIDTH; i++) rows[row][i] += steps[i];
    return low;
}

/* `in` is NULL when decoding, and `out` when encoding. */
HC_INLINE void code_scores(const hc_codec_context *context, hc_coder *coder, score_model *model, const uint8_t *in,
                           uint8_t *out, uint64_t count) {
    const alphabet *a = &model->alphabet;
    const uint8_t *scores = in ? in : out;
    walk w = {.context = context};
    for (unsigned i = 0; i < LOOKAHEAD; i++) next_base(&w);
    for (uint64_t at = 0; at < count; at++) {
        if (w.position == w.length) start_read(&w);
        next_base(&w);
        uint32_t *rows[FEATURES], *direct[DIRECT];
        list_features(model, &w, w.position < w.last_length ? a->ranks[scores[at - w.last_length]] : VALUES - 1, rows,
                      direct);
        int slowness = (int)hc_min(7 + hc_bit_width(at >> 17) / 2, 10);
        unsigned rank = code_score(coder, model, rows, direct, slowness, in ? a->ranks[in[at]] : 0);
        if (out) out[at] = a->values[rank];
        if (!w.position) w.fast = w.slow = rank << 8;
        if (w.position) w.roughness += (unsigned)hc_distance(rank, w.past & 255) * 32 - w.roughness / 8;
        w.fast += rank * 32 - w.fast / 8;
        w.slow += rank * 8 - w.slow / 32;
        w.past = w.past << 8 | rank;
        w.sum += rank;
        w.position++;
    }
}

#if HC_HAVE_AVX2
static HC_AVX2 void code_avx2(const hc_codec_context *context, hc_coder *coder, score_model *model, const uint8_t *in,
                              uint8_t *out, uint64_t count) {
    code_scores(context, coder, model, in, out, count);
}
#endif

static hc_status code(const hc_codec_context *context, hc_coder coder, const alphabet *a, const uint8_t *in,
                      uint8_t *out, uint64_t count, hc_error *error) {
    score_model *model = hc_allocate(1, sizeof *model);
    if (!model) return hc_fail_memory(error);
    memset(model, 0, sizeof *model);
    model->alphabet = *a;
    build_tree(&model->alphabet);
    for (unsigned i = 0; i < WIDTH; i++) {
        for (unsigned value = 0; value < VALUES; value++) {
            model->plain[0][value][i] = (uint32_t)(512 + hc_jitter(i, 512)) << 12;
            model->weights[value][i] = (uint32_t)(hc_jitter(WIDTH + i, 400) + hc_jitter((value + 2) * WIDTH + i, 400))
                                       << 12;
        }
    }
#if HC_HAVE_AVX2
    if (context->cpu == HC_CPU_AVX2) code_avx2(context, &coder, model, in, out, count);
#endif
    if (context->cpu != HC_CPU_AVX2) code_scores(context, &coder, model, in, out, count);
    hc_coder_finish(&coder);
    free(model);
    return HC_OK;
}

hc_status hc_scores_encode(const hc_codec_context *context, hc_symbols scores, hc_buffer *out, hc_error *error) {
    uint64_t counts[VALUES] = {0};
    alphabet a = {0};
    for (uint64_t i = 0; i < scores.count; i++) counts[scores.data[i]]++;
    for (unsigned value = 0; value < VALUES; value++) {
        if (!counts[value]) continue;
        a.orders[a.count] = (uint8_t)hc_bit_width((counts[value] << 20) / scores.count);
        a.values[a.count++] = (uint8_t)value;
    }
    hc_buffer_put_byte(out, (uint8_t)(a.count - 1));
    hc_buffer_append(out, a.values, a.count);
    hc_buffer_append(out, a.orders, a.count);
    HC_TRY(code(context, hc_coder_encoding(out), &a, scores.data, NULL, scores.count, error));
    return hc_buffer_status(out, error);
}

hc_status hc_scores_decode(const hc_codec_context *context, hc_bytes coded, uint64_t count, uint8_t *out,
                           hc_error *error) {
    hc_reader in = hc_reader_of(coded);
    alphabet a = {.count = hc_read_byte(&in) + 1U};
    for (unsigned i = 0; i < a.count; i++) a.values[i] = hc_read_byte(&in);
    for (unsigned i = 0; i < a.count; i++) a.orders[i] = hc_read_byte(&in);
    if (in.failed) return hc_fail_damaged(error, "neural stream");
    return code(context, hc_coder_decoding(hc_read_bytes(&in, in.left)), &a, NULL, out, count, error);
}
