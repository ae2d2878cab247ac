#include "codecs/lines/spelling.h"

enum { LOWER, UPPER, DIGIT, OTHER, NUMBER, END };

static const char separators[8] = {' ', '_', '-', '.', '/', '|', ':', ','};

static unsigned class_of(unsigned symbol) {
    if (symbol >= HC_SYMBOL_NUMBER) return symbol == HC_SYMBOL_NUMBER ? NUMBER : END;
    return hc_is_letter(symbol) ? (symbol < 'a' ? UPPER : LOWER) : hc_is_digit(symbol) ? DIGIT : OTHER;
}

static unsigned code_other(hc_coder *coder, hc_speller *speller, unsigned symbol) {
    unsigned index = 0;
    while (index < sizeof separators && (unsigned)separators[index] != symbol) index++;
    if (hc_code_flag(coder, &speller->is_common, index < sizeof separators))
        return (unsigned)separators[hc_code_tree(coder, speller->common, NULL, 3, 7, index)];
    return hc_code_tree(coder, speller->other, NULL, 8, 255, symbol);
}

static unsigned code_literal(hc_coder *coder, hc_speller *speller, unsigned symbol) {
    hc_node *classes = speller->classes[class_of(speller->recent & 511)];
    switch (hc_code_tree(coder, classes, speller->any_class, 3, END, class_of(symbol))) {
    case LOWER: return 'a' + hc_code_tree(coder, speller->lower, NULL, 5, 25, symbol - 'a');
    case UPPER: return 'A' + hc_code_tree(coder, speller->upper, NULL, 5, 25, symbol - 'A');
    case DIGIT: return '0' + hc_code_tree(coder, speller->digit, NULL, 4, 9, symbol - '0');
    case OTHER: return code_other(coder, speller, symbol);
    case NUMBER: return HC_SYMBOL_NUMBER;
    default: return HC_SYMBOL_END;
    }
}

static uint16_t *follower_of(hc_speller *speller) {
    return &speller->followers[hc_scatter(speller->recent, HC_FOLLOWER_BITS)];
}

void hc_speller_see(hc_speller *speller, unsigned symbol) {
    uint16_t *follower = follower_of(speller);
    speller->streak = *follower == symbol + 1 ? (unsigned)hc_min(speller->streak + 1, 3) : 0;
    *follower = (uint16_t)(symbol + 1);
    hc_speller_pass(speller, symbol);
}

static unsigned code_symbol(hc_coder *coder, hc_speller *speller, unsigned above, hc_node *agrees, unsigned symbol) {
    if (above != HC_NO_SYMBOL && hc_code_flag(coder, agrees, symbol == above)) return above;
    unsigned follower = *follower_of(speller), streak = speller->streak;
    if (follower && follower != above + 1 &&
        hc_code_child(coder, &speller->follows[streak][above != HC_NO_SYMBOL], &speller->any_follows[streak],
                      follower == symbol + 1))
        return follower - 1;
    /* In a sorted list, the first letter that differs is a little later in the alphabet. */
    if (hc_is_word_symbol(above) && hc_code_flag(coder, &speller->rises, symbol - above - 1 < 8))
        return above + 1 + hc_code_tree(coder, speller->rise, NULL, 3, 7, symbol - above - 1);
    return code_literal(coder, speller, symbol);
}

unsigned hc_spell(hc_coder *coder, hc_speller *speller, unsigned above, hc_node *agrees, unsigned symbol) {
    symbol = code_symbol(coder, speller, above, agrees, symbol);
    hc_speller_see(speller, symbol);
    return symbol;
}
