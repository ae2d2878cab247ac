/* Rough prices in bits, by which a stream's stored bytes are shared out among the symbols that it stands for. */
#ifndef ANALYSIS_WEIGHTS_H
#define ANALYSIS_WEIGHTS_H

#include "lane/restore.h"

#define HC_PIECE_WEIGHT 32
#define HC_KNOWN_WEIGHT 0.3F

HC_INLINE float hc_new_weight(uint64_t distance, unsigned inserted) {
    return (float)(4 + hc_bit_width(distance) + 2 * inserted);
}

/* The bits that fall to a unit of weight, and to a base of the lane's own part. */
typedef struct {
    double weight;
    double own_base;
    double rest; /* all that falls to no symbol */
} hc_lane_rates;

HC_MUST_CHECK hc_status hc_rate_lane(hc_store *store, const hc_item *item, hc_lane_rates *rates, hc_error *error);

/* Adds its bits to each of a block's symbols, of which there are `count`. */
HC_MUST_CHECK hc_status hc_spread_lane(hc_store *store, const hc_item *item, const hc_trace *trace, hc_lane_rates rates,
                                       float *symbols, uint64_t count, hc_error *error);

#endif
