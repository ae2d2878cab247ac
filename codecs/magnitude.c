#include "codecs/magnitude.h"

static unsigned code_first_width(hc_coder *coder, unsigned width) {
    unsigned at = 0;
    while (at < 64 && hc_code_uniform(coder, 2, width >= at + 4)) at += 4;
    return at < 64 ? at + hc_code_uniform(coder, 4, width & 3) : at;
}

HC_INLINE unsigned code_width(hc_coder *coder, hc_magnitude *model, unsigned width) {
    if (HC_UNLIKELY(!model->pivot)) {
        model->pivot = code_first_width(coder, width) + 1;
        return model->pivot - 1;
    }
    unsigned at = model->pivot - 1;
    if (at && hc_code_flag(coder, &model->below, width < at)) {
        at--;
        while (at && hc_code_flag(coder, &model->further[hc_min(at, HC_WALKED_WIDTHS - 1)], width < at)) at--;
    } else {
        while (at < 64 && hc_code_flag(coder, &model->further[hc_min(at, HC_WALKED_WIDTHS - 1)], width > at)) at++;
    }
    return at;
}

uint64_t hc_code_magnitude(hc_coder *coder, hc_magnitude *model, uint64_t value) {
    unsigned width = code_width(coder, model, hc_bit_width(value));
    if (width < 2) return width;
    unsigned learned = width <= 4 ? width - 1 : width < HC_SHAPED_WIDTHS ? 1 : 0, plain = width - 1;
    uint64_t top = 1;
    while (learned--) top = 2 * top + hc_code_flag(coder, &model->digits[width][top], value >> --plain & 1);
    return top << plain | hc_code_plain(coder, plain, value);
}

uint64_t hc_code_difference(hc_coder *coder, hc_difference *model, uint64_t difference) {
    uint64_t size = hc_code_magnitude(coder, &model->size, hc_absolute(difference));
    return size && hc_code_flag(coder, &model->negative, (unsigned)(difference >> 63)) ? -size : size;
}
