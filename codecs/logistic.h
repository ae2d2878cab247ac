/* Between probabilities and log-odds, in integers, for models that mix their predictions. */
#ifndef CODECS_LOGISTIC_H
#define CODECS_LOGISTIC_H

#include "codecs/range.h"

/* Log-odds are in 256ths of a bit: log2(p / (1 - p)) * 256, within +-HC_LOGIT_LIMIT. */
#define HC_LOGIT_LIMIT 4095

/* log2(1 + i / 32) * 4096 */
extern const uint16_t hc_log2_steps[33];
/* 65536 / (1 + 2^((64 - i) / 4)), kept within 1 and 65535 */
extern const uint16_t hc_squash_steps[129];

/* log2(value) * 2^20, for a value of at least 1. It is right to about 12 bits, and smooth beyond. */
HC_INLINE int hc_log2_fine(uint32_t value) {
    unsigned zeros = (unsigned)__builtin_clz(value);
    uint32_t fraction = value << zeros << 1;
    unsigned step = fraction >> 27, between = fraction >> 19 & 255;
    return (int)(((31 - zeros) << 20) + hc_log2_steps[step] * (256 - between) + hc_log2_steps[step + 1] * between);
}

/* log2(value) * 256 */
HC_INLINE int hc_log2(uint32_t value) { return hc_log2_fine(value) >> 12; }

HC_INLINE int hc_stretch(unsigned probability) {
    return hc_log2(probability) - hc_log2(HC_PROBABILITY_ONE - probability);
}

HC_INLINE unsigned hc_squash(int logit) {
    unsigned at = (unsigned)(hc_clamp(logit, -HC_LOGIT_LIMIT, HC_LOGIT_LIMIT) + 4096);
    return (hc_squash_steps[at >> 6] * (64 - (at & 63)) + hc_squash_steps[(at >> 6) + 1] * (at & 63)) >> 6;
}

#endif
