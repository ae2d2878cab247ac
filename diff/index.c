#include "diff/index.h"

/* Small segments are indexed densely, for the sake of divergent genomes; a human one stays under 0.7 bytes a base. */
#define DENSE_BASES (UINT64_C(48) << 20)
#define MEDIUM_BASES (UINT64_C(128) << 20)
/* Above this, 16-mers would be found by chance too often. */
#define SHORT_KMER_BASES (UINT64_C(16) << 20)
/* For HC_FILTER_ODDS. */
#define FILTER_BITS_PER_ENTRY 14
#define MAX_PREFIX_BITS 22
/* Suffixes looked at, either way, in search of those below the limit. */
#define MOST_TRIED 24

hc_index_shape hc_index_shape_of(const hc_segment *segment) {
    uint64_t bases = segment->end - segment->start;
    hc_index_shape shape = {.k = bases <= SHORT_KMER_BASES ? 16 : 20,
                            .step = bases <= DENSE_BASES    ? 4
                                    : bases <= MEDIUM_BASES ? 8
                                                            : 16};
    shape.entries = bases < shape.k ? 0 : (bases - shape.k) / shape.step + 1;
    shape.prefix_bits = (unsigned)hc_clamp((int)hc_bit_width(shape.entries) - 3, 1, MAX_PREFIX_BITS);
    shape.filter_words = shape.entries * FILTER_BITS_PER_ENTRY / 64 + 1;
    return shape;
}

bool hc_index_attach(hc_segment *segment, hc_image *image) {
    hc_index_shape shape = hc_index_shape_of(segment);
    bool fits = image->sections[HC_INDEX_SUFFIXES].size == 4 * shape.entries &&
                image->sections[HC_INDEX_PREFIXES].size == 4 * (hc_low_bits(shape.prefix_bits) + 2) &&
                image->sections[HC_INDEX_FILTER].size == 8 * shape.filter_words;
    segment->index = fits ? malloc(sizeof *segment->index) : NULL;
    if (!segment->index) {
        hc_image_free(image);
        return false;
    }
    hc_strand bases = {segment->image->sections[HC_SEGMENT_BASES].data, segment->end - segment->start, false};
    *segment->index = (hc_index){shape, image, bases};
    return true;
}

void hc_index_free(hc_index *index) {
    if (index) hc_image_free(index->image);
    free(index);
}

uint32_t hc_index_screen(const hc_index *index, hc_strand query, uint64_t at, unsigned count) {
    const uint64_t *filter = (const uint64_t *)index->image->sections[HC_INDEX_FILTER].data;
    hc_index_shape shape = index->shape;
    if (at + shape.k > query.count) return 0;
    count = (unsigned)hc_min(count, query.count - shape.k - at + 1);

    hc_filter_slot slots[32];
    for (unsigned i = 0; i < count;) {
        uint64_t forward = hc_strand_word(query, at + i), reverse = hc_word_reverse_complement(forward);
        for (unsigned shift = 0; shift <= 64 - 2 * shape.k && i < count; shift += 2, i++) {
            slots[i] = hc_filter_slot_of(&shape, forward >> shift, reverse >> (64 - 2 * shape.k - shift));
            __builtin_prefetch(filter + slots[i].word);
        }
    }
    uint32_t found = 0;
    for (unsigned i = 0; i < count; i++) {
        const uint64_t *word = filter + slots[i].word;
        found |=
            (uint32_t)(hc_image_check(index->image, word, sizeof *word) && (*word & slots[i].bits) == slots[i].bits)
            << i;
    }
    return found;
}

/* Whether the suffix at `position` sorts before the query, which comes after its equals from `limit` on. */
static bool sorts_before(const hc_index *index, uint64_t position, hc_strand query, uint64_t at, uint64_t limit) {
    uint64_t bytes = hc_min(hc_min(query.count - at, index->bases.count - position) / 4, HC_INDEX_DEPTH);
    for (uint64_t done = 0; done < bytes; done += 8) {
        uint64_t mask = hc_low_bits(8 * (bytes - done));
        uint64_t suffix = hc_load64(index->bases.data + position / 4 + done) & mask;
        uint64_t wanted = hc_strand_word(query, at + 4 * done) & mask;
        if (suffix != wanted) return __builtin_bswap64(suffix) < __builtin_bswap64(wanted);
    }
    return position >= limit;
}

/* Asks for the bases of all that the next three halvings may look at, so that the cache misses overlap. */
HC_INLINE void fetch_middles(const hc_index *index, const uint32_t *suffixes, size_t low, size_t high) {
    size_t bounds[9] = {[0] = low, [8] = high};
    for (size_t half = 4; half; half /= 2) {
        for (size_t i = half; i < 8; i += 2 * half) {
            size_t from = bounds[i - half] + (i != half), to = bounds[i + half];
            bounds[i] = from < to ? from + (to - from) / 2 : bounds[i - half];
            __builtin_prefetch(index->bases.data + (uint64_t)suffixes[bounds[i]] * index->shape.step / 4);
        }
    }
}

static const uint32_t *range_of(const hc_index *index, uint64_t word) {
    const uint32_t *prefixes = (const uint32_t *)index->image->sections[HC_INDEX_PREFIXES].data;
    return prefixes + (__builtin_bswap64(word) >> (64 - index->shape.prefix_bits));
}

void hc_index_prefetch(const hc_index *index, const uint64_t *words, size_t count) {
    const uint32_t *suffixes = (const uint32_t *)index->image->sections[HC_INDEX_SUFFIXES].data;
    for (size_t i = 0; i < count; i++) __builtin_prefetch(range_of(index, words[i]));
    for (size_t i = 0; i < count; i++)
        __builtin_prefetch(suffixes + hc_min(*range_of(index, words[i]), index->shape.entries));
}

unsigned hc_index_find(const hc_index *index, hc_strand query, uint64_t at, uint64_t limit,
                       uint64_t hits[HC_INDEX_HITS]) {
    const uint32_t *suffixes = (const uint32_t *)index->image->sections[HC_INDEX_SUFFIXES].data;
    uint64_t word = hc_strand_word(query, at), step = index->shape.step;
    const uint32_t *range = range_of(index, word);
    if (!hc_image_check(index->image, range, 8) ||
        !hc_image_check(index->image, suffixes + range[0], 4 * (size_t)(range[1] - range[0])))
        return 0;

    size_t low = range[0];
    for (size_t high = range[1], halvings = 0; low < high; halvings++) {
        if (halvings % 3 == 0) fetch_middles(index, suffixes, low, high);
        size_t middle = low + (high - low) / 2;
        if (sorts_before(index, suffixes[middle] * step, query, at, limit)) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    unsigned count = 0;
    uint64_t kmer = hc_low_bits(2 * (uint64_t)index->shape.k);
    for (int direction = 1; direction >= -1; direction -= 2) {
        size_t i = direction > 0 ? low : low - 1;
        for (unsigned taken = 0, tried = 0;
             taken < HC_INDEX_HITS / 2 && tried < MOST_TRIED && i >= range[0] && i < range[1];
             tried++, i += (size_t)direction) {
            if ((hc_load64(index->bases.data + suffixes[i] * step / 4) ^ word) & kmer) break;
            if (suffixes[i] * step >= limit) continue;
            hits[count++] = suffixes[i] * step;
            taken++;
        }
    }
    return count;
}

void hc_segment_free(hc_segment *segment) {
    hc_index_free(segment->index);
    hc_image_free(segment->image);
    *segment = (hc_segment){0};
}
