#include "archive/ribbon.h"

#include "base/checksum.h"

typedef struct {
    uint64_t picks;
    uint64_t value;
} equation;

hc_band hc_ribbon_band(uint64_t hash, uint64_t slots) {
    hc_bytes bytes = {(const uint8_t *)&hash, sizeof hash};
    return (hc_band){hc_checksum_seeded(bytes, 2 * slots) % (slots - HC_RIBBON_BAND + 1),
                     hc_checksum_seeded(bytes, 2 * slots + 1) | 1};
}

uint64_t hc_ribbon_value(hc_band band, const uint8_t *slots, unsigned skip, unsigned bits) {
    uint64_t value = 0;
    for (; band.picks; band.picks &= band.picks - 1) {
        unsigned at = skip + hc_lowest_bit(band.picks) * bits;
        value ^= hc_load64(slots + at / 8) >> at % 8;
    }
    return value & hc_low_bits(bits);
}

/* Gaussian elimination, an equation at a time. Fails if it contradicts those before it. */
static bool insert(equation *rows, hc_band band, uint64_t value) {
    while (rows[band.start].picks) {
        band.picks ^= rows[band.start].picks;
        value ^= rows[band.start].value;
        if (!band.picks) return !value;
        band.start += hc_lowest_bit(band.picks);
        band.picks >>= hc_lowest_bit(band.picks);
    }
    rows[band.start] = (equation){band.picks, value};
    return true;
}

static bool solve_and_pack(equation *rows, uint64_t slots, unsigned bits, hc_buffer *out) {
    size_t start = out->size, size = slots / 8 * bits;
    if (!hc_buffer_resize(out, start + size)) return false;
    memset(out->data + start, 0, size + sizeof(uint64_t));
    for (size_t slot = slots; slot--;) {
        for (uint64_t picks = rows[slot].picks & ~UINT64_C(1); picks; picks &= picks - 1)
            rows[slot].value ^= rows[slot + hc_lowest_bit(picks)].value;
        uint8_t *at = out->data + start + slot * bits / 8;
        hc_store64(at, hc_load64(at) | rows[slot].value << slot * bits % 8);
    }
    return true;
}

uint64_t hc_ribbon_build(const uint64_t *keys, size_t count, unsigned bits, hc_buffer *out) {
    uint64_t mask = hc_low_bits(bits);
    /* The number of slots seeds the bands, so each try is both roomier and new. */
    for (uint64_t slots = hc_max(8 * (count / 8 + 1), HC_RIBBON_BAND);; slots += 8) {
        equation *rows = calloc(slots, sizeof *rows);
        if (!rows) return 0;
        size_t done = 0;
        while (done < count && insert(rows, hc_ribbon_band(keys[done] & ~mask, slots), keys[done] & mask)) done++;
        bool packed = done == count && solve_and_pack(rows, slots, bits, out);
        free(rows);
        if (done == count) return packed ? slots : 0;
    }
}
