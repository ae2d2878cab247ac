#include <divsufsort.h>

#include "codecs/bwt/transform.h"

/* An anchor costs 4 bytes, and a text of fewer than a few segments is undone within the cache anyway. */
#define SHORTEST_STRIDE ((size_t)64 << 10)
#define PAGE 4096
#define CACHE_LINE 64

#define ROWS_PER_JOB ((size_t)1 << 20)
#define PREFETCH_ROWS 32

hc_bwt_anchors hc_bwt_plan_anchors(size_t size) {
    size_t least = hc_max(SHORTEST_STRIDE, hc_divide_up(size, HC_BWT_MAX_ANCHORS));
    /* The odd line keeps segments that are written side by side out of each other's cache sets. */
    size_t stride = hc_divide_up(least, PAGE) * PAGE + CACHE_LINE;
    return (hc_bwt_anchors){.stride = stride, .count = hc_divide_up(size, stride)};
}

typedef struct {
    hc_bytes text;
    const saidx_t *suffixes; /* of the reversed text: entry i is row i + 1 */
    uint8_t *transformed;
    hc_bwt_anchors *anchors;
} gathering;

static void gather_rows(void *context, size_t index) {
    const gathering job = *(const gathering *)context;
    size_t size = job.text.size, stride = job.anchors->stride, end = hc_min(size, (index + 1) * ROWS_PER_JOB);
    /* A 32-bit number is a multiple of the stride if its product with this wraps to less than this. */
    uint64_t reciprocal = UINT64_MAX / stride + 1;

    for (size_t i = index * ROWS_PER_JOB; i < end; i++) {
        if (i + PREFETCH_ROWS < end) __builtin_prefetch(job.text.data + size - job.suffixes[i + PREFETCH_ROWS]);
        size_t length = size - (size_t)job.suffixes[i];
        if (HC_UNLIKELY(length == size || length * reciprocal < reciprocal))
            job.anchors->rows[(length - 1) / stride] = (uint32_t)(i + 1);
        if (length < size) job.transformed[i + 1] = job.text.data[length];
    }
}

static void reverse(hc_bytes text, uint8_t *out) {
    size_t i = 0;
    for (; i + 8 <= text.size; i += 8) hc_store64(out + i, __builtin_bswap64(hc_load64(text.data + text.size - 8 - i)));
    for (; i < text.size; i++) out[i] = text.data[text.size - 1 - i];
}

hc_status hc_bwt_forward(hc_bytes text, hc_workers *workers, uint8_t *transformed, hc_bwt_anchors *anchors,
                         hc_error *error) {
    saidx_t *suffixes = hc_allocate(text.size, sizeof *suffixes);
    reverse(text, transformed);
    bool sorted = suffixes && divsufsort(transformed, suffixes, (saidx_t)text.size) == 0;
    if (sorted) {
        gathering job = {text, suffixes, transformed, anchors};
        hc_workers_for(workers, hc_divide_up(text.size, ROWS_PER_JOB), gather_rows, &job);
        transformed[0] = text.data[0];
        size_t whole = anchors->rows[anchors->count - 1]; /* the row that no byte follows */
        memmove(transformed + whole, transformed + whole + 1, text.size - whole);
    }
    free(suffixes);
    return sorted ? HC_OK : hc_fail_memory(error);
}
