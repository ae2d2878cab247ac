/* The text codec. Each bit is predicted by a counter in each of several hashed contexts, and by the guesses of
 * guesses.h; a mixer adds up their log-odds with weights that it learns. */
#include "codecs/logistic.h"
#include "codecs/table.h"
#include "codecs/text/guesses.h"

/* The mixer's rate starts high, for the sake of short texts, and its excess halves over the first few bytes. */
#define MIXER_RATE 6
#define MIXER_BOOST 24
#define BOOST_BYTES 400
#define FIRST_WEIGHT 14000
#define FIRST_GUESS_WEIGHT 20000
/* The first bit that a counter sees moves it by 16 / FIRST_STEP of the way, and later ones by less and less. */
#define FIRST_STEP 22
#define SLOWEST_STEP 48
#define TRUST_SLOWEST_STEP 200
/* 4 MiB of slots; beyond that, cache misses cost more than lost contexts. */
#define MOST_SLOT_BITS 17
#define LONGEST_PRIMER 1024

#define WEIGHT_LIMIT (1 << 20)

enum {
    CONTEXTS = 9,
    INPUTS = CONTEXTS + 2 * HC_GUESSES,
    COUNTS = 16,
    CONFIDENCES = 4,
    GUESS_STATES = 27, /* each guess is for 0, for 1, or out */
    TRUST_BITS = 11
};

/* The counters of one nibble in one context, after a check. Each has a probability in its top 12 bits, as a signed
 * distance from a half so that zero is a fresh one, and how often it was used in the rest. */
typedef struct {
    uint16_t check;
    int16_t counters[15];
} slot;

/* How often a guess was right, in the same form with more precision. */
typedef struct {
    int16_t lean;
    uint16_t count;
} trust;

typedef struct {
    hc_guesser guesser;
    slot *slots;
    unsigned slot_bits;
    uint64_t recent; /* bytes, the newest lowest */
    uint32_t word;   /* a hash of the field so far */
    int rate;
    int steps[COUNTS];

    uint64_t contexts[CONTEXTS];
    slot *current[CONTEXTS];
    trust *trusted[2 * HC_GUESSES];
    trust trusts[2 * HC_GUESSES][1 << TRUST_BITS];
    /* An input's weight is the sum of one for its own confidence and one for what the guesses say. */
    int32_t own_weights[INPUTS][CONFIDENCES], shared_weights[GUESS_STATES][INPUTS];
} text_model;

static uint64_t scramble(uint64_t value) {
    value *= UINT64_C(0x9E3779B97F4A7C15);
    return (value ^ value >> 29) * UINT64_C(0xD6E8FEB86659FD93);
}

static void choose_contexts(text_model *model) {
    const hc_guesser *guesser = &model->guesser;
    uint64_t recent = model->recent, field = guesser->field, like = guesser->like_above;
    uint64_t offset = hc_min(guesser->offset, 15), above = guesser->bytes[HC_GUESS_ABOVE];
    const uint64_t contexts[CONTEXTS] = {0,
                                         recent & 0xFF,
                                         recent & 0xFFFF,
                                         recent & 0xFFFFFF,
                                         recent & 0xFFFFFFFFFF,
                                         (uint64_t)model->word << 8 | field,
                                         offset << 8 | field,
                                         above << 16 | like << 8 | field,
                                         above << 16 | (recent & 0xF0) << 1 | like};
    for (unsigned i = 0; i < CONTEXTS; i++) model->contexts[i] = contexts[i] << 16 | i << 8;

    for (size_t i = 0; i < HC_GUESSES; i++) {
        uint64_t hits = guesser->hits[i], agree = guesser->bytes[i] == guesser->bytes[(i + 1) % HC_GUESSES];
        uint64_t run =
            i == HC_GUESS_MATCH ? hc_bit_width(guesser->match_length) << 2 | (hits & 3) : (hits & 7) << 1 | like;
        uint64_t digit = guesser->bytes[i] - '0' < 10;
        model->trusted[2 * i] = &model->trusts[2 * i][run << 2 | digit << 1 | agree];
        model->trusted[2 * i + 1] = &model->trusts[2 * i + 1][field << 6 | offset << 2 | (hits & 1) << 1 | agree];
    }
    model->rate = MIXER_RATE + (int)(MIXER_BOOST * BOOST_BYTES / (BOOST_BYTES + guesser->size));
}

/* Of two neighbouring slots, takes the one that holds the context, or else clears the less used. */
static void find_slots(text_model *model, unsigned partial) {
    for (unsigned i = 0; i < CONTEXTS; i++) {
        uint64_t hash = scramble(model->contexts[i] | partial);
        uint16_t check = (uint16_t)(hash >> 24);
        size_t index = hash >> (64 - model->slot_bits);
        slot *found = &model->slots[index], *other = &model->slots[index ^ 1];
        if (found->check != check) {
            if (other->check == check || (other->counters[0] & 15) < (found->counters[0] & 15)) found = other;
            if (found->check != check) *found = (slot){.check = check};
        }
        model->current[i] = found;
    }
}

static int odds_of(int lean) { return hc_stretch((unsigned)(lean + 32768) | 8); }

static void update_counter(const text_model *model, int16_t *counter, unsigned bit) {
    int count = *counter & 15, lean = *counter >> 4;
    lean += (((bit ? 2047 : -2048) - lean) * model->steps[count] + 32768) >> 16;
    *counter = (int16_t)(lean * 16 + count + (count < COUNTS - 1));
}

static void update_trust(trust *record, bool right) {
    record->lean = (int16_t)(record->lean + ((right ? INT16_MAX : INT16_MIN) - record->lean) / (record->count + 2));
    if (record->count < TRUST_SLOWEST_STEP) record->count++;
}

/* `node` is the bits of the nibble so far behind a leading 1. `votes` are 1 or -1 for a guess at a 1 or a 0 bit. */
static unsigned code_bit(text_model *model, hc_coder *coder, unsigned node, const int votes[HC_GUESSES], unsigned bit) {
    static const uint8_t confidences[COUNTS] = {0, 0, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3};
    int inputs[INPUTS];
    int32_t *own[INPUTS];
    for (unsigned i = 0; i < CONTEXTS; i++) {
        int counter = model->current[i]->counters[node - 1];
        inputs[i] = odds_of(counter & ~15);
        own[i] = &model->own_weights[i][confidences[counter & 15]];
    }
    for (unsigned i = 0; i < 2 * HC_GUESSES; i++) {
        inputs[CONTEXTS + i] = votes[i / 2] ? votes[i / 2] * odds_of(model->trusted[i]->lean) : 0;
        own[CONTEXTS + i] = &model->own_weights[CONTEXTS + i][model->trusted[i]->count >= COUNTS];
    }
    int32_t *shared =
        model->shared_weights[GUESS_STATES / 2 + (votes[0] * 9 + votes[1] * 3 + votes[2]) * (votes[0]   ? votes[0]
                                                                                             : votes[1] ? votes[1]
                                                                                                        : 1)];
    int64_t sum = 0;
    for (unsigned i = 0; i < INPUTS; i++) sum += (int64_t)inputs[i] * (*own[i] + shared[i]);

    unsigned probability = hc_squash((int)(sum >> 16));
    if (coder) bit = hc_code_bit(coder, probability, bit);

    int error = ((int)(bit << HC_PROBABILITY_BITS) - (int)probability) * model->rate / 64;
    if (abs(error) > model->rate) { /* most bits are all but certain, and teach the mixer nothing */
        for (unsigned i = 0; i < INPUTS; i++) {
            int change = (inputs[i] * error + 2048) >> 12;
            *own[i] = hc_clamp(*own[i] + change, -WEIGHT_LIMIT, WEIGHT_LIMIT);
            shared[i] = hc_clamp(shared[i] + change, -WEIGHT_LIMIT, WEIGHT_LIMIT);
        }
    }
    for (unsigned i = 0; i < CONTEXTS; i++) update_counter(model, &model->current[i]->counters[node - 1], bit);
    return bit;
}

/* With `coder` NULL the model only learns. */
static uint8_t code_byte(text_model *model, hc_coder *coder, unsigned byte) {
    const unsigned *guesses = model->guesser.bytes;
    choose_contexts(model);
    unsigned partial = 1, node = 1;
    for (unsigned left = 8; left--;) {
        if (left % 4 == 3) {
            find_slots(model, partial);
            node = 1;
        }
        int votes[HC_GUESSES];
        for (unsigned i = 0; i < HC_GUESSES; i++) {
            unsigned marked = guesses[i] ^ HC_NO_GUESS; /* a leading 1 as in `partial`, if there is a guess */
            votes[i] = marked >> (left + 1) == partial ? (int)(marked >> left & 1) * 2 - 1 : 0;
        }
        unsigned bit = code_bit(model, coder, node, votes, byte >> left & 1);
        partial = partial << 1 | bit;
        node = node << 1 | bit;
    }
    byte = partial & 0xFF;
    for (unsigned i = 0; i < 2 * HC_GUESSES; i++)
        if (guesses[i / 2] != HC_NO_GUESS) update_trust(model->trusted[i], guesses[i / 2] == byte);
    return (uint8_t)byte;
}

static void advance(text_model *model, uint8_t byte) {
    hc_guesser_advance(&model->guesser);
    model->recent = model->recent << 8 | byte;
    model->word = model->guesser.offset ? (model->guesser.offset > 1) * model->word * 0x2F0B4C47U + byte + 1 : 0;
}

static bool start_model(text_model *model, const uint8_t *text, size_t size) {
    model->slot_bits = (unsigned)hc_min(hc_bit_width(size * 2 * CONTEXTS), MOST_SLOT_BITS);
    model->slots = hc_allocate((size_t)1 << model->slot_bits, sizeof(slot));
    if (!model->slots) return false;
    memset(model->slots, 0, sizeof(slot) << model->slot_bits);
    for (int count = 0; count < COUNTS; count++) model->steps[count] = (16 << 16) / (FIRST_STEP + 16 * count);
    model->steps[COUNTS - 1] = 65536 / SLOWEST_STEP;
    for (unsigned i = 0; i < INPUTS; i++)
        for (unsigned j = 0; j < CONFIDENCES; j++)
            model->own_weights[i][j] = i < CONTEXTS ? FIRST_WEIGHT : FIRST_GUESS_WEIGHT;
    return hc_guesser_start(&model->guesser, text, size);
}

/* Codes `size` bytes from `in` or into `out`, whichever is not NULL. */
static hc_status code_text(hc_coder coder, hc_bytes primer, const uint8_t *in, uint8_t *out, size_t size,
                           hc_error *error) {
    size_t primed = hc_min(primer.size, LONGEST_PRIMER);
    uint8_t *text = hc_allocate(primed + size, 1);
    text_model *model = calloc(1, sizeof *model);
    bool ready = text && model && start_model(model, text, primed + size);
    if (ready) {
        for (size_t i = 0; i < primed; i++) {
            text[i] = code_byte(model, NULL, primer.data[i]);
            advance(model, text[i]);
        }
        for (size_t i = 0; i < size; i++) {
            text[primed + i] = code_byte(model, &coder, in ? in[i] : 0);
            advance(model, text[primed + i]);
        }
        hc_coder_finish(&coder);
        if (out) memcpy(out, text + primed, size);
    }
    if (model) {
        hc_guesser_free(&model->guesser);
        free(model->slots);
    }
    free(model);
    free(text);
    return ready ? HC_OK : hc_fail_memory(error);
}

static hc_status encode(const hc_codec_context *context, hc_symbols symbols, hc_buffer *out, hc_error *error) {
    HC_TRY(code_text(hc_coder_encoding(out), context->primer, symbols.data, NULL, symbols.count, error));
    return hc_buffer_status(out, error);
}

static hc_status decode(const hc_codec_context *context, hc_bytes coded, uint64_t count, unsigned bits, uint8_t *out,
                        hc_error *error) {
    (void)bits;
    return code_text(hc_coder_decoding(coded), context->primer, NULL, out, count, error);
}

const hc_codec hc_codec_text = {HC_CODEC_TEXT, "text", 8, encode, decode};
