/* Only 20-mers with a palindrome of four in the middle are taken: they are found a word at a time, and are the same on
 * both strands. */
#include "cohort/signature.h"

#include "base/sort.h"
#include "shelf/cache.h"

#define K 20
#define FLANK 8
#define BASES_PER_PALINDROME 16
/* A small genome has at least so many keys, if it can. Each costs a sample one search. */
#define FEWEST_KEYS 192

unsigned hc_least_rarity(uint64_t bases) {
    return (unsigned)hc_clamp((int)hc_bit_width(bases / BASES_PER_PALINDROME / FEWEST_KEYS) - 1, 0, HC_RARITIES - 1);
}

uint64_t hc_signature_size(uint64_t bases) { return bases / BASES_PER_PALINDROME >> hc_least_rarity(bases); }

/* The low bit of each of the 32 bases from `at` on at which such a 20-mer starts. */
static uint64_t starts(const uint8_t *data, uint64_t at) {
    uint64_t found = (hc_packed_word(data, at + FLANK) ^ hc_packed_word(data, at + FLANK + 3)) &
                     (hc_packed_word(data, at + FLANK + 1) ^ hc_packed_word(data, at + FLANK + 2));
    return found & found >> 1 & HC_EVERY_BASE;
}

hc_status hc_signature_make(hc_strand bases, hc_u64s *entries, hc_error *error) {
    uint64_t bound = UINT64_MAX >> hc_least_rarity(bases.count);
    entries->count = 0;
    for (uint64_t at = 0; at + K <= bases.count; at += HC_WORD_BASES) {
        uint64_t found = starts(bases.data, at) & hc_low_bits(2 * hc_min(bases.count - K - at + 1, HC_WORD_BASES));
        for (; found; found &= found - 1) {
            uint64_t word = hc_packed_word(bases.data, at + hc_lowest_bit(found) / 2);
            uint64_t kmer =
                hc_min(word & hc_low_bits(2 * (uint64_t)K), hc_word_reverse_complement(word) >> (64 - 2 * K));
            uint64_t hash = hc_scatter(kmer, 64);
            if (hash > bound) continue;
            uint64_t key = (kmer ^ kmer >> K) * UINT64_C(0xBF58476D1CE4E5B9) << HC_KEY_SHIFT;
            HC_PUSH(entries, key | hc_min(64 - hc_bit_width(hash), HC_RARITIES - 1));
        }
    }
    if (entries->failed || !HC_RESERVE(entries, entries->count + 1)) return hc_fail_memory(error);
    entries->count = hc_sort_unique(entries->at, entries->at + entries->count, entries->count);
    return HC_OK;
}

static hc_status sign(hc_reference *reference, hc_u64s *entries, hc_error *error) {
    for (unsigned attempt = 0; attempt < HC_HEAL_ATTEMPTS; attempt++) {
        hc_part part;
        HC_TRY(hc_reference_load(reference, false, error));
        if (hc_source_part(&reference->basis.source, 0, &part) && hc_part_check(&part, 0, part.bases.count))
            return hc_signature_make(part.bases, entries, error);
    }
    return hc_fail_damaged(error, "cache, again and again; check the disk");
}

static hc_status make_image(hc_store *store, const hc_item *item, const hc_image_place *place, hc_image **signature,
                            hc_error *error) {
    hc_reference *reference;
    hc_image_writer *writer;
    hc_u64s entries = {0};
    HC_TRY(hc_reference_of(store, item->id, &reference, error));
    hc_status status = item->pooled ? sign(reference, &entries, error) : HC_OK;
    if (status == HC_OK) status = hc_image_begin(&writer, place, error);
    if (status == HC_OK) hc_image_put_section(writer, entries.at, entries.count * sizeof *entries.at);
    if (status == HC_OK) status = hc_image_finish(writer, signature, error);
    HC_ARRAY_FREE(&entries);
    return status;
}

hc_status hc_signature_of(hc_store *store, uint64_t reference, bool afresh, hc_image **signature, hc_error *error) {
    hc_item item;
    HC_TRY(hc_shelf_item(store, reference, &item, error));
    hc_image_place place = hc_cache_place(store->cache, HC_CACHE_SIGNATURE, item.chain);
    if (!afresh && (*signature = hc_cache_open(&place))) return HC_OK;
    hc_cache_remove(&place);
    HC_TRY(make_image(store, &item, &place, signature, error));
    (void)hc_cache_save(*signature, &place);
    return HC_OK;
}
