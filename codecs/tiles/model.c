#include "codecs/tiles/model.h"

#include "codecs/light/codons.h"
#include "codecs/logistic.h"

/* Far beyond any that matters, and small enough that sums cannot overflow. */
#define MOST_CORRECTION 65535

void hc_tile_prior_make(hc_tile_prior *prior, unsigned genes) {
    int16_t chances[HC_PRIOR_ROWS][4][HC_FRAME_STATES];
    hc_codon_prior(chances);
    for (unsigned table = 0; table < HC_TABLES; table++) {
        unsigned state = table < 3 * genes ? table / 3 * HC_FRAME_KIND + HC_FRAME_FORWARD + table % 3
                                           : table % 2 * HC_FRAME_KIND + HC_FRAME_NONE;
        for (unsigned row = 0; row < HC_PRIOR_ROWS; row++) {
            uint32_t of[4];
            for (unsigned base = 0; base < 4; base++) of[base] = (uint32_t)chances[row][base][state] + 1;
            int *logits = prior->logits[table][row];
            logits[0] = hc_log2(of[1] + of[2]) - hc_log2(of[0] + of[3]);
            logits[1] = hc_log2(of[3]) - hc_log2(of[0]);
            logits[2] = hc_log2(of[2]) - hc_log2(of[1]);
        }
    }
}

void hc_logits_deepen(int (*logits)[HC_CHOICES], unsigned order) {
    for (size_t row = hc_model_rows(order) - 1; row; row--) memcpy(logits[row], logits[row / 4], sizeof *logits);
}

/* The part of `whole` that a choice takes, leaving at least `least` on both sides. */
HC_INLINE uint32_t part_of(uint32_t whole, int logit, int least) {
    return (uint32_t)hc_clamp((int)((whole * hc_squash(logit) + 32768) >> 16), least, (int)whole - least);
}

HC_INLINE uint32_t make_row(const int logits[HC_CHOICES]) {
    uint32_t strong = part_of(256, logits[0], 2), t = part_of(256 - strong, logits[1], 1);
    uint32_t a = 256 - strong - t, c = strong - part_of(strong, logits[2], 1);
    return a << 8 | (a + c) << 16 | (256 - t) << 24;
}

static void read_corrections(hc_bit_reader *shared, unsigned level, int (*logits)[HC_CHOICES]) {
    hc_bit_reader reader = *shared;
    int unit = hc_correction_unit((unsigned)hc_get_bits(&reader, 4));
    unsigned low_bits = (unsigned)hc_get_bits(&reader, 3);
    size_t span = level < HC_PRIOR_ORDER ? HC_PRIOR_ROWS >> 2 * level : 1;
    for (size_t context = 0; context < hc_model_rows(level); context++) {
        for (unsigned choice = 0; choice < HC_CHOICES; choice++) {
            int change = unit * (int)hc_unfold_sign(hc_min(hc_get_number(&reader, low_bits), MOST_CORRECTION));
            for (size_t i = 0; i < span; i++) logits[context * span + i][choice] += change;
        }
    }
    *shared = reader;
}

/* `logits` start as the prior's. */
static void read_table(hc_bit_reader *reader, unsigned order, int (*logits)[HC_CHOICES], uint32_t *rows) {
    unsigned depth = HC_PRIOR_ORDER;
    for (unsigned level = 0; level <= order; level++) {
        if (!hc_get_bits(reader, 1)) continue;
        while (depth < level) hc_logits_deepen(logits, ++depth);
        read_corrections(reader, level, logits);
    }
    size_t span = hc_model_rows(order) >> 2 * depth;
    for (size_t context = 0; context < hc_model_rows(depth); context++) {
        uint32_t row = make_row(logits[context]);
        for (size_t i = 0; i < span; i++) rows[context * span + i] = row;
    }
}

hc_status hc_tile_model_read(hc_tile_model *model, hc_bit_reader *reader, hc_error *error) {
    model->genes = HC_MOST_GENES - hc_get_unary(reader, HC_MOST_GENES);
    model->order = HC_PRIOR_ORDER + hc_get_unary(reader, HC_MOST_ORDER - HC_PRIOR_ORDER);
    free(model->rows);
    model->rows = malloc(HC_TABLES * hc_model_rows(model->order) * sizeof *model->rows);
    if (!model->rows) return hc_fail_memory(error);

    hc_tile_prior prior;
    hc_tile_prior_make(&prior, model->genes);
    for (unsigned table = 0; table < HC_TABLES; table++) {
        int logits[HC_MOST_ROWS][HC_CHOICES];
        memcpy(logits, prior.logits[table], sizeof prior.logits[table]);
        read_table(reader, model->order, logits, model->rows + table * hc_model_rows(model->order));
    }
    return HC_OK;
}
