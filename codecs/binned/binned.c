/* The stream is the model with its size before it, the final states of rANS, and its 16-bit words. An empty model says
 * that there were too many different bytes for scores, and that rans-o1 follows. */
#include "codecs/binned/binned.h"

#include "base/reader.h"
#include "codecs/binned/model.h"
#include "codecs/table.h"

#define LONG_READ 400

/* NULL if memory runs out. If the context's reads do not add up, all is one read of the length in `whole`. */
static hc_binned_model *create_model(const hc_codec_context *context, const uint64_t *whole) {
    uint64_t total = 0;
    for (size_t i = 0; i < context->read_count; i++) total += context->reads[i];
    size_t read_count = total == *whole ? context->read_count : 1;
    hc_binned_model *model = calloc(1, sizeof *model + read_count);
    if (!model) return NULL;
    model->reads = total == *whole ? context->reads : whole;
    model->read_count = read_count;
    model->read_clusters = (uint8_t *)(model + 1);
    return model;
}

static bool number_scores(hc_binned_model *model, hc_symbols letters, uint8_t *scores) {
    uint8_t numbers[UINT8_MAX + 1] = {0};
    for (size_t i = 0; i < letters.count; i++) numbers[letters.data[i]] = 1;
    for (unsigned letter = 0; letter <= UINT8_MAX; letter++) {
        if (!numbers[letter]) continue;
        if (model->scores == HC_MOST_SCORES) return false;
        model->letters[model->scores] = (uint8_t)letter;
        numbers[letter] = (uint8_t)model->scores++;
    }
    for (size_t i = 0; i < letters.count; i++) scores[i] = numbers[letters.data[i]];
    return true;
}

/* Where a score's share starts, above its size. */
HC_INLINE uint32_t share_of(hc_binned_model *model, hc_walker *w, unsigned score) {
    unsigned at[HC_BINS_COUNT], state = hc_walker_look(model, w, at);
    const int16_t *bounds = &model->bounds[state][score];
    uint32_t share = (uint32_t)(bounds[0] + 1) << 16 | (uint32_t)(bounds[1] - bounds[0]);
    if (model->adaptive) hc_binned_adapt(model, state, score);
    hc_walker_step(model, w, score);
    return share;
}

/* rANS decodes last what was encoded first, so the shares are noted and then coded backwards. Words are written
 * backwards too, over the shares that are done with. */
static void put_scores(hc_binned_model *model, hc_bytes scores, uint32_t *shares, hc_buffer *out) {
    size_t size = hc_track_size(scores.size), even = HC_TRACKS * size;
    hc_walker walkers[HC_TRACKS];
    uint32_t states[HC_TRACKS];
    for (size_t track = 0; track < HC_TRACKS; track++) {
        walkers[track] = hc_walker_at(model, track * size);
        states[track] = HC_RANS_LOW;
    }
    for (size_t i = 0; i < scores.size; i++) {
        size_t track = i < even ? i % HC_TRACKS : HC_TRACKS - 1;
        shares[i] = share_of(model, &walkers[track], scores.data[i < even ? track * size + i / HC_TRACKS : i]);
    }
    uint8_t *end = (uint8_t *)(shares + scores.size), *words = end;
    for (size_t i = scores.size; i--;) {
        uint32_t *x = &states[i < even ? i % HC_TRACKS : HC_TRACKS - 1], start = shares[i] >> 16,
                 width = shares[i] & 0xFFFF;
        uint32_t full = *x >> (32 - HC_CDF_BITS) >= width;
        uint16_t word = (uint16_t)*x;
        memcpy(words - sizeof word, &word, sizeof word);
        words -= sizeof word * full;
        *x >>= 16 * full;
        *x = (*x / width << HC_CDF_BITS) + *x % width + start;
    }
    hc_buffer_append(out, states, sizeof states);
    hc_buffer_append(out, words, (size_t)(end - words));
}

hc_status hc_binned_encode(const hc_codec_context *context, hc_symbols letters, hc_binned_techniques techniques,
                           hc_buffer *out, hc_error *error) {
    hc_binned_model *model = create_model(context, &letters.count);
    uint8_t *scores = hc_allocate(letters.count, 1);
    uint32_t *shares = hc_allocate(letters.count, sizeof *shares);
    hc_buffer stored = {0};
    hc_status status = model && scores && shares ? HC_OK : hc_fail_memory(error);
    if (status == HC_OK && !number_scores(model, letters, scores)) {
        hc_buffer_put_varint(out, 0);
        status = hc_codec_rans.encode(context, letters, out, error);
    } else if (status == HC_OK &&
               (status = hc_binned_learn(model, (hc_bytes){scores, letters.count}, techniques, error)) == HC_OK) {
        hc_coder coder = hc_coder_encoding(&stored);
        hc_binned_code_model(&coder, model);
        if (!stored.size) hc_buffer_put_byte(&stored, 0);
        hc_buffer_put_sized(out, hc_buffer_bytes(&stored));
        hc_binned_start_distributions(model);
        put_scores(model, (hc_bytes){scores, letters.count}, shares, out);
        status = hc_buffer_status(&stored, error);
    }
    hc_buffer_free(&stored);
    free(shares);
    free(scores);
    free(model);
    return status;
}

static hc_status encode(const hc_codec_context *context, hc_symbols symbols, hc_buffer *out, hc_error *error) {
    /* Along a long read the hidden state soon learns all that a cluster would say. */
    unsigned clusters = context->read_count * LONG_READ > symbols.count ? 4 : 1;
    const hc_binned_techniques trials[] = {{true, HC_HIDDEN_MEAN, true, clusters, false},
                                           {true, HC_HIDDEN_WINDOW, true, clusters, false},
                                           {true, HC_HIDDEN_MEAN, true, 2 * clusters, true}};
    size_t start = out->size;
    HC_TRY(hc_binned_encode(context, symbols, trials[0], out, error));
    for (size_t i = 1; i < HC_COUNT_OF(trials) && context->level >= HC_LEVEL_HIGH; i++) {
        size_t at = out->size;
        HC_TRY(hc_binned_encode(context, symbols, trials[i], out, error));
        hc_buffer_keep_smaller(out, start, at);
    }
    return HC_OK;
}

static hc_status decode(const hc_codec_context *context, hc_bytes coded, uint64_t count, unsigned bits, uint8_t *out,
                        hc_error *error) {
    hc_reader reader = hc_reader_of(coded);
    hc_bytes stored = hc_read_sized(&reader), rest = hc_read_bytes(&reader, reader.left);
    if (!stored.size) return hc_codec_rans.decode(context, rest, count, bits, out, error);
    hc_binned_model *model = create_model(context, &count);
    if (!model) return hc_fail_memory(error);
    hc_coder coder = hc_coder_decoding(stored);
    hc_binned_code_model(&coder, model);
    hc_binned_set_transitions(model);
    hc_binned_start_distributions(model);

    bool (*decode_scores)(hc_binned_model *, hc_bytes, uint8_t *, size_t) = hc_binned_decode_portable;
#if HC_HAVE_AVX2
    if (context->cpu == HC_CPU_AVX2) decode_scores = hc_binned_decode_avx2;
#endif
    bool sound = decode_scores(model, rest, out, count);
    for (size_t i = 0; i < count && sound; i++) out[i] = model->letters[out[i]];
    free(model);
    return sound ? HC_OK : hc_fail_damaged(error, "binned stream");
}

const hc_codec hc_codec_binned = {HC_CODEC_BINNED, "binned", 8, encode, decode};
