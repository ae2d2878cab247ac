/* The symbols of fields that the line before does not have. */
#ifndef CODECS_LINES_SPELLING_H
#define CODECS_LINES_SPELLING_H

#include "codecs/adaptive.h"
#include "codecs/lines/fields.h"

#define HC_FOLLOWER_BITS 12
#define HC_SYMBOL_CLASSES 6

/* Zeroed, it knows nothing. */
typedef struct {
    uint32_t recent;                           /* the last three symbols, in nine bits each */
    unsigned streak;                           /* of followers that were right, up to 3 */
    uint16_t followers[1 << HC_FOLLOWER_BITS]; /* by a hash of `recent`: what came next last time, plus one */
    hc_node follows[4][2], any_follows[4];
    hc_node rises, rise[8];
    hc_node classes[HC_SYMBOL_CLASSES][8], any_class[8];
    hc_node lower[32], upper[32], digit[16], other[256];
    hc_node is_common, common[8];
} hc_speller;

/* `above` is the symbol that the line before suggests, or HC_NO_SYMBOL, and `agrees` learns how often that is right. */
unsigned hc_spell(hc_coder *coder, hc_speller *speller, unsigned above, hc_node *agrees, unsigned symbol);

/* Learns what follows what from a symbol that was not coded. */
void hc_speller_see(hc_speller *speller, unsigned symbol);

HC_INLINE void hc_speller_pass(hc_speller *speller, unsigned symbol) {
    speller->recent = (speller->recent << 9 | symbol) & ((1U << 27) - 1);
}

#endif
