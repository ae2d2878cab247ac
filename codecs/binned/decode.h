/* The decoding loop, compiled once for each kind of lanes. */
#ifndef CODECS_BINNED_DECODE_H
#define CODECS_BINNED_DECODE_H

#include "codecs/binned/model.h"
#include "codecs/lanes.h"

typedef struct {
    const uint8_t *at;
    const uint8_t *last; /* the last word, which a damaged stream reads again and again */
} word_reader;

HC_KERNEL uint8_t decode_score(hc_binned_model *model, hc_walker *w, uint32_t *rans, word_reader *words,
                               unsigned vectors, bool adaptive) {
    unsigned at[HC_BINS_COUNT], state = hc_walker_look(model, w, at), score = 0;
    const int16_t *bounds = model->bounds[state];
    int slot = (int)(*rans & hc_low_bits(HC_CDF_BITS));
    for (size_t i = 0; i < vectors; i++)
        score += hc_lanes_count_greater(hc_lanes_all(slot), hc_lanes_load(bounds + i * HC_LANES));
    score--;
    uint32_t x =
        (uint32_t)(bounds[score + 1] - bounds[score]) * (*rans >> HC_CDF_BITS) + (uint32_t)(slot - bounds[score] - 1);
    uint16_t word;
    memcpy(&word, words->at < words->last ? words->at : words->last, sizeof word);
    uint32_t low = x < HC_RANS_LOW; /* too random to branch on */
    *rans = x << 16 * low | (word & -low);
    words->at += 2 * (size_t)low;
    if (adaptive) hc_binned_adapt(model, state, score);
    hc_walker_step(model, w, score);
    return (uint8_t)score;
}

HC_KERNEL bool decode_tracks(hc_binned_model *model, hc_bytes coded, uint8_t *restrict out, size_t count,
                             unsigned vectors, bool adaptive) {
    size_t size = hc_track_size(count);
    uint32_t states[HC_TRACKS];
    hc_walker walkers[HC_TRACKS];
    if (coded.size < sizeof states) return false;
    memcpy(states, coded.data, sizeof states);
    word_reader words = {coded.data + sizeof states, coded.data + coded.size - 2};
    for (size_t track = 0; track < HC_TRACKS; track++) walkers[track] = hc_walker_at(model, track * size);
    for (size_t i = 0; i < size && words.at <= words.last + 2; i++) {
        _Pragma("GCC unroll 4") for (size_t track = 0; track < HC_TRACKS; track++) out[track * size + i] =
            decode_score(model, &walkers[track], &states[track], &words, vectors, adaptive);
    }
    for (size_t i = HC_TRACKS * size; i < count && words.at <= words.last + 2; i++)
        out[i] = decode_score(model, &walkers[HC_TRACKS - 1], &states[HC_TRACKS - 1], &words, vectors, adaptive);
    return words.at == words.last + 2;
}

HC_KERNEL bool decode_all(hc_binned_model *model, hc_bytes coded, uint8_t *out, size_t count) {
    if (model->scores <= 3 * HC_LANES && !model->adaptive) return decode_tracks(model, coded, out, count, 3, false);
    return decode_tracks(model, coded, out, count, (unsigned)hc_divide_up(model->scores, HC_LANES), model->adaptive);
}

#endif
