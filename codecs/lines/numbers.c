#include "codecs/lines/numbers.h"

static unsigned code_digit_count(hc_coder *coder, hc_numbers *numbers, unsigned digits) {
    hc_node *resizes = &numbers->resizes[hc_min(numbers->digits, 7)][numbers->resized];
    if (numbers->digits && !hc_code_child(coder, resizes, &numbers->any_resize, digits != numbers->digits))
        return numbers->digits;
    return 1 + hc_code_tree(coder, numbers->sizes, NULL, 5, HC_MOST_DIGITS - 1, digits - 1);
}

/* Lists are often sorted as text, where 109 is followed by 10 and that by 110. */
static uint64_t base_of(const hc_numbers *numbers, unsigned digits) {
    if (digits == numbers->digits) return numbers->value;
    uint64_t scaled = digits > numbers->digits ? numbers->value * hc_powers_of_ten[digits - numbers->digits]
                                               : numbers->value / hc_powers_of_ten[numbers->digits - digits];
    return hc_max(scaled, numbers->latest[digits]);
}

/* The lowest bit has a node of its own, since assemblers number the two strands of a contig in turn. */
static uint64_t code_difference(hc_coder *coder, hc_numbers *numbers, bool resized, uint64_t difference) {
    uint64_t size = hc_absolute(difference), half = hc_code_magnitude(coder, &numbers->halves[resized], size / 2);
    size = 2 * half + hc_code_flag(coder, &numbers->odd[resized][half > 0], size & 1);
    return size && hc_code_flag(coder, &numbers->falls[resized], (unsigned)(difference >> 63)) ? -size : size;
}

static uint64_t code_plain(hc_coder *coder, hc_numbers *numbers, unsigned digits, uint64_t value) {
    uint64_t unit = hc_powers_of_ten[digits - 1];
    uint64_t leading = hc_code_tree(coder, numbers->leading[hc_min(digits, 3) - 1], numbers->any_leading, 4, 9,
                                    (unsigned)(value / unit));
    return leading * unit + (digits > 1 ? hc_code_any(coder, unit, value % unit) : 0);
}

bool hc_numbers_code(hc_coder *coder, hc_numbers *numbers, hc_field *field) {
    unsigned digits = code_digit_count(coder, numbers, field->digits);
    uint64_t base = base_of(numbers, digits);
    field->digits = (uint16_t)digits;
    field->value = numbers->digits && numbers->saving >= 0
                       ? base + code_difference(coder, numbers, digits != numbers->digits, field->value - base)
                       : code_plain(coder, numbers, digits, field->value);
    if (numbers->digits) {
        /* In thirds of a bit: a digit takes ten, and a difference about two bits more than its width. */
        int saved = 10 * (int)digits - 3 * (int)hc_bit_width(hc_absolute(field->value - base)) - 6;
        numbers->saving += 4 * saved - numbers->saving / 16;
    }
    return field->value < hc_powers_of_ten[digits];
}
