#include "codecs/lines/fields.h"

#define THREE_POWERS(first) UINT64_C(first), UINT64_C(first) * 10, UINT64_C(first) * 100

const uint64_t hc_powers_of_ten[HC_MOST_DIGITS + 1] = {
    THREE_POWERS(1),          THREE_POWERS(1000),          THREE_POWERS(1000000),
    THREE_POWERS(1000000000), THREE_POWERS(1000000000000), THREE_POWERS(1000000000000000),
    1000000000000000000};

hc_field hc_field_at(hc_bytes line, size_t start) {
    size_t at = start;
    uint64_t value = 0;
    while (at < line.size && hc_is_letter(line.data[at])) at++;
    size_t letters_end = at;
    while (at < line.size && hc_is_digit(line.data[at])) value = 10 * value + (line.data[at++] & 15U);
    size_t digits_end = at;
    while (at < line.size && hc_is_word_symbol(line.data[at])) at++;
    size_t digits = at == digits_end && at - letters_end <= HC_MOST_DIGITS ? at - letters_end : 0;
    return (hc_field){.value = digits ? value : 0,
                      .start = (uint32_t)start,
                      .word = (uint32_t)(at - start - digits),
                      .digits = (uint16_t)digits,
                      .end = at < line.size ? line.data[at] : HC_SYMBOL_END};
}
