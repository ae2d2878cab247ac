/* Only the suffixes that are kept get sorted: they are dealt into buckets by their first bits, each with the next
 * 32 bits beside it, and the buckets are sorted side by side, going back to the bases for ties alone. */
#include "base/sort.h"
#include "diff/index.h"

#define MAX_BUCKET_BITS 11
#define MAX_SLICES 32
#define SLICE_ENTRIES ((size_t)1 << 16)
#define PREFETCH_DISTANCE 16
/* Ties among more entries than this get another radix pass before they are compared one by one. */
#define MANY_TIES 12

typedef struct {
    hc_index_shape shape;
    hc_bytes bases;
    unsigned bucket_bits;
    size_t slices;
    size_t (*cursors)[1 << MAX_BUCKET_BITS]; /* for each slice and bucket: a count, and then where to write */
    size_t bucket_starts[(1 << MAX_BUCKET_BITS) + 1];
    uint64_t *items; /* a key above an entry's number */
    uint32_t *prefixes;
    uint64_t *filter;
    atomic_bool out_of_memory;
} builder;

static size_t offset_of(const builder *b, uint64_t item) { return (uint32_t)item * (size_t)(b->shape.step / 4); }
static uint64_t key_of(const builder *b, size_t entry) {
    return __builtin_bswap64(hc_load64(b->bases.data + offset_of(b, entry)));
}
static size_t bucket_of(const builder *b, uint64_t key) { return key >> 32 >> (32 - b->bucket_bits); }

/* Slices go from the end backwards, which puts later positions first among equals. */
static size_t slice_end(const builder *b, size_t slice) { return b->shape.entries * (b->slices - slice) / b->slices; }

static hc_filter_slot slot_of(const builder *b, size_t entry) {
    uint64_t word = hc_load64(b->bases.data + offset_of(b, entry));
    return hc_filter_slot_of(&b->shape, word, hc_word_reverse_complement(word) >> (64 - 2 * b->shape.k));
}

/* Each word of the filter is set by one task alone. */
static void fill_filter(void *context, size_t share) {
    builder *b = context;
    size_t shares = hc_min(b->slices, 2);
    size_t first = b->shape.filter_words * share / shares, words = b->shape.filter_words * (share + 1) / shares - first;
    for (size_t entry = 0; entry < b->shape.entries;) {
        hc_filter_slot slots[4 * PREFETCH_DISTANCE];
        size_t count = 0;
        for (; entry < b->shape.entries && count < HC_COUNT_OF(slots); entry++) {
            slots[count] = slot_of(b, entry);
            count += slots[count].word - first < words;
        }
        /* NOLINTNEXTLINE(clang-analyzer-core.uninitialized.ArraySubscript): every counted slot was set */
        for (size_t i = 0; i < count; i++) b->filter[slots[i].word] |= slots[i].bits;
    }
}

static void count_slice(void *context, size_t slice) {
    builder *b = context;
    for (size_t entry = slice_end(b, slice + 1), end = slice_end(b, slice); entry < end; entry++)
        b->cursors[slice][bucket_of(b, key_of(b, entry))]++;
}

static void deal_slice(void *context, size_t slice) {
    builder *b = context;
    for (size_t entry = slice_end(b, slice), first = slice_end(b, slice + 1); entry-- > first;) {
        uint64_t key = key_of(b, entry);
        b->items[b->cursors[slice][bucket_of(b, key)]++] = (key << b->bucket_bits & ~hc_low_bits(32)) | entry;
    }
}

static int compare_suffixes(const void *left, const void *right, void *context) {
    const builder *b = context;
    size_t a = offset_of(b, *(const uint64_t *)left), c = offset_of(b, *(const uint64_t *)right);
    int order = memcmp(b->bases.data + a, b->bases.data + c, hc_min(HC_INDEX_DEPTH, b->bases.size - hc_max(a, c)));
    return order ? order : (a < c) - (a > c);
}

/* Orders the runs of equal keys among items whose first `depth` bytes are sorted. */
static void break_ties(builder *b, uint64_t *items, uint64_t *spare, size_t count, /* NOLINT(misc-no-recursion) */
                       size_t depth) {
    for (size_t start = 0, end; start < count; start = end) {
        for (end = start + 1; end < count && (items[end] ^ items[start]) >> 32 == 0;) end++;
        if (end - start > MANY_TIES && depth < HC_SLACK - 4) {
            for (size_t i = start; i < end; i++) {
                uint64_t key = __builtin_bswap32(hc_load32(b->bases.data + offset_of(b, items[i]) + depth));
                items[i] = key << 32 | (uint32_t)items[i];
            }
            hc_sort(items + start, spare, end - start, 32);
            break_ties(b, items + start, spare, end - start, depth + 4);
        } else if (end - start > 1) {
            qsort_r(items + start, end - start, sizeof *items, compare_suffixes, b);
        }
    }
}

static void sort_bucket(void *context, size_t bucket) {
    builder *b = context;
    size_t start = b->bucket_starts[bucket], count = b->bucket_starts[bucket + 1] - start;
    uint64_t *items = b->items + start, *spare = malloc((count + 1) * sizeof *spare);
    if (!spare) {
        b->out_of_memory = true;
        return;
    }
    hc_sort(items, spare, count, 32);
    unsigned inner_bits = b->shape.prefix_bits - b->bucket_bits;
    for (size_t prefix = 0, i = 0; prefix >> inner_bits == 0; prefix++) {
        while (i < count && items[i] >> 32 >> (32 - inner_bits) < prefix) i++;
        b->prefixes[bucket << inner_bits | prefix] = (uint32_t)(start + i);
    }
    break_ties(b, items, spare, count, 4);
    free(spare);
}

static void sort_suffixes(builder *b, hc_workers *workers) {
    size_t buckets = (size_t)1 << b->bucket_bits, total = 0;
    hc_workers_for(workers, b->slices, count_slice, b);
    for (size_t bucket = 0; bucket < buckets; bucket++) {
        for (size_t slice = 0; slice < b->slices; slice++) {
            size_t count = b->cursors[slice][bucket];
            b->cursors[slice][bucket] = total;
            total += count;
        }
        b->bucket_starts[bucket + 1] = total;
    }
    hc_workers_for(workers, b->slices, deal_slice, b);
    hc_workers_for(workers, buckets, sort_bucket, b);
    b->prefixes[(size_t)1 << b->shape.prefix_bits] = (uint32_t)total;
}

static hc_status write_index(const builder *b, const hc_image_place *place, hc_image **image, hc_error *error) {
    hc_image_writer *writer;
    HC_TRY(hc_image_begin(&writer, place, error));
    uint32_t batch[4096];
    for (size_t done = 0, count; done < b->shape.entries; done += count) {
        count = hc_min(b->shape.entries - done, HC_COUNT_OF(batch));
        /* NOLINTNEXTLINE(clang-analyzer-core.NullDereference): not reached once memory has run out */
        for (size_t i = 0; i < count; i++) batch[i] = (uint32_t)b->items[done + i];
        hc_image_append(writer, batch, count * sizeof *batch);
    }
    hc_image_end_section(writer);
    hc_image_put_section(writer, b->prefixes, (hc_low_bits(b->shape.prefix_bits) + 2) * sizeof *b->prefixes);
    hc_image_put_section(writer, b->filter, b->shape.filter_words * sizeof *b->filter);
    return hc_image_finish(writer, image, error);
}

hc_status hc_index_build(const hc_segment *segment, hc_workers *workers, const hc_image_place *place, hc_image **image,
                         hc_error *error) {
    builder b = {.shape = hc_index_shape_of(segment), .bases = segment->image->sections[HC_SEGMENT_BASES]};
    if (!hc_image_check(segment->image, b.bases.data, b.bases.size)) return hc_fail_damaged(error, "cache");
    b.bucket_bits = (unsigned)hc_clamp((int)b.shape.prefix_bits - 9, 0, MAX_BUCKET_BITS);
    b.slices = hc_min(b.shape.entries / SLICE_ENTRIES + 1, MAX_SLICES);
    b.cursors = calloc(b.slices, sizeof *b.cursors);
    b.items = hc_allocate(b.shape.entries, sizeof *b.items);
    b.prefixes = hc_allocate(hc_low_bits(b.shape.prefix_bits) + 2, sizeof *b.prefixes);
    b.filter = hc_allocate(b.shape.filter_words, sizeof *b.filter);
    b.out_of_memory = !b.cursors || !b.items || !b.prefixes || !b.filter;
    if (b.filter && !b.out_of_memory) {
        memset(b.filter, 0, b.shape.filter_words * sizeof *b.filter);
        hc_workers_for(workers, hc_min(b.slices, 2), fill_filter, &b);
        sort_suffixes(&b, workers);
    }
    hc_status status = b.out_of_memory ? hc_fail_memory(error) : write_index(&b, place, image, error);
    free(b.cursors);
    free(b.items);
    free(b.prefixes);
    free(b.filter);
    return status;
}
