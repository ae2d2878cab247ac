/* The sections of a page that are text: names, titles and files. */
#ifndef ARCHIVE_TEXTS_H
#define ARCHIVE_TEXTS_H

#include "archive/layout.h"
#include "codecs/range.h"

/* A text for each item of a page. Zeroed, it has none. */
typedef struct {
    hc_buffer bytes;
    size_t count;
    uint32_t ends[HC_PAGE_ITEMS];
} hc_texts;

HC_INLINE hc_bytes hc_texts_at(const hc_texts *texts, size_t index) {
    size_t start = index ? texts->ends[index - 1] : 0, size = texts->ends[index] - start;
    return (hc_bytes){size ? texts->bytes.data + start : NULL, size};
}

HC_INLINE void hc_texts_add(hc_texts *texts, hc_bytes text) {
    hc_buffer_append(&texts->bytes, text.data, text.size);
    texts->ends[texts->count++] = (uint32_t)texts->bytes.size;
}

HC_INLINE void hc_texts_clear(hc_texts *texts) { texts->count = texts->bytes.size = 0; }

/* Each codes the first `count` of a page. Decoding adds them to texts that are empty. */
HC_MUST_CHECK hc_status hc_names_code(hc_coder *coder, size_t count, hc_texts *names, hc_error *error);
HC_MUST_CHECK hc_status hc_titles_code(hc_coder *coder, size_t count, const hc_texts *names, hc_texts *titles,
                                       hc_error *error);
HC_MUST_CHECK hc_status hc_patterns_code(hc_coder *coder, size_t count, hc_texts *patterns, hc_error *error);

#endif
