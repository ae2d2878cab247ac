#include "fastx/cutter.h"

#include "fastx/layout.h"
#include "fastx/reads.h"
#include "fastx/sniff.h"
#include "fastx/utf16.h"

/* A line of residues longer than this is cut, where a shorter one is left whole for the next block. */
#define LONG_LINE 4096
/* Small files, of which there may be thousands, should not each fault in a whole block's buffer. */
#define FIRST_READ ((size_t)64 << 10)
/* A record's end is looked for in this much text first. */
#define FIRST_RECORD_WINDOW ((size_t)4 << 10)

/* Tops `text` up to `size` bytes, or to the end of the input. */
static hc_status fill(hc_cutter *cutter, hc_buffer *text, size_t size, hc_error *error) {
    size_t taken = hc_min(cutter->held.size - cutter->held_from, size - text->size);
    if (taken) hc_buffer_append(text, cutter->held.data + cutter->held_from, taken);
    cutter->held_from += taken;
    while (text->size < size && !cutter->drained) {
        size_t wanted = text->size < FIRST_READ && text->capacity < size ? hc_min(FIRST_READ, size) : size, got;
        if (!hc_buffer_reserve(text, wanted - text->size)) break;
        HC_TRY(hc_stream_read(cutter->stream, text->data + text->size, wanted - text->size, &got, error));
        text->size += got;
        cutter->drained = text->size < wanted;
    }
    return hc_buffer_status(text, error);
}

/* Takes back the end of `text`, from `size` on. */
static hc_status hold_back(hc_cutter *cutter, hc_buffer *text, size_t size, hc_error *error) {
    size_t rest = text->size - size;
    if (cutter->held_from < cutter->held.size) {
        cutter->held_from -= rest; /* nothing was read past what is held, so those bytes are still there */
    } else if (rest) {
        cutter->held.size = cutter->held_from = 0;
        hc_buffer_append(&cutter->held, text->data + size, rest);
    }
    text->size = size;
    return hc_buffer_status(&cutter->held, error);
}

/* The text at one byte a character, which is all that finding lines needs. */
static hc_bytes one_byte_view(hc_cutter *cutter, const hc_buffer *text) {
    if (cutter->next.encoding == HC_TEXT_BYTES) return hc_buffer_bytes(text);
    if (!hc_buffer_resize(&cutter->probe, text->size / 2)) return (hc_bytes){text->data, 0};
    for (size_t i = 0; i < cutter->probe.size; i++)
        cutter->probe.data[i] = (uint8_t)hc_min(hc_utf16_unit(text->data + 2 * i, cutter->next.encoding), 0x80);
    return hc_buffer_bytes(&cutter->probe);
}

static size_t last_line_start(hc_bytes text) {
    const uint8_t *end = memrchr(text.data, '\n', text.size);
    size_t start = end ? (size_t)(end - text.data) + 1 : 0;
    if (end && text.size - start <= HC_STRAY_CR_REACH) return start;
    end = memrchr(text.data + start, '\r', text.size - start);
    return end ? (size_t)(end - text.data) + 1 : start;
}

/* Where to end a full block, and where that leaves the next one. */
static size_t cut_between_lines(hc_bytes text, hc_block_start *next) {
    size_t start = last_line_start(text), first = start;
    if (start == 0 && next->position != HC_AT_LINE_START) return text.size;
    while (first < text.size && !hc_is_residue(text.data[first])) first++;
    next->position = HC_AT_LINE_START;
    if (first == text.size) return text.size;
    bool text_line = hc_starts_text_line(text.data[first]);
    if (start > 0 && (text_line || text.size - start <= LONG_LINE)) return start;
    next->position = text_line ? HC_IN_TEXT_LINE : HC_IN_RESIDUES;
    return text.size;
}

/* A read that does not fit in a block goes in as lines of text. */
static size_t cut_between_reads(hc_bytes text, hc_block_start *next) {
    size_t end = hc_last_read_end(HC_CPU_PORTABLE, text);
    if (!end) end = last_line_start(text);
    next->position = end ? HC_AT_LINE_START : HC_IN_TEXT_LINE;
    return end ? end : text.size;
}

/* Steps back from `at` over white space, to just after a residue or the end of a line, or to 0. */
static size_t start_of_indent(hc_bytes text, size_t at) {
    while (at && !hc_is_residue(text.data[at - 1]) && text.data[at - 1] != '\n' && text.data[at - 1] != '\r') at--;
    return at;
}

/* The first header that is not the current record's own, or the size of the text. */
static size_t find_next_record(hc_bytes text, hc_block_start start, bool *record_begun) {
    for (size_t at = 0; at < text.size; at++) {
        const uint8_t *mark = memchr(text.data + at, '>', text.size - at);
        if (!mark) break;
        at = (size_t)(mark - text.data);
        size_t before = start_of_indent(text, at);
        bool starts_line = before ? !hc_is_residue(text.data[before - 1]) : start.position == HC_AT_LINE_START;
        if (!starts_line) continue;
        if (*record_begun) return before;
        *record_begun = true;
    }
    return text.size;
}

static hc_status start_input(hc_cutter *cutter, hc_buffer *text, hc_error *error) {
    HC_TRY(fill(cutter, text, cutter->block_size, error));
    if (!cutter->any_content) HC_TRY(hc_sniff(hc_buffer_bytes(text), error));
    cutter->next.encoding = hc_detect_encoding(hc_buffer_bytes(text));
    cutter->started = true;

    hc_bytes view = one_byte_view(cutter, text);
    size_t first = 0;
    while (first < view.size && !hc_is_residue(view.data[first])) first++;
    cutter->next.reads = first < view.size && view.data[first] == '@';
    if (cutter->next.reads) cutter->block_size = cutter->reads_block_size;
    if (cutter->next.reads && cutter->by_record)
        return hc_fail(error, HC_ERR_INPUT, "this is FASTQ, whose reads are not made samples; store the file whole");
    return HC_OK;
}

hc_status hc_cutter_next(hc_cutter *cutter, hc_buffer *text, hc_cut *cut, hc_error *error) {
    text->size = 0;
    if (!cutter->started) HC_TRY(start_input(cutter, text, error));
    *cut = (hc_cut){.start = cutter->next};
    size_t unit = cutter->next.encoding == HC_TEXT_BYTES ? 1 : 2;
    size_t window = cutter->by_record ? hc_max(FIRST_RECORD_WINDOW, text->size) : cutter->block_size;
    for (;; window *= 4) {
        window = hc_min(window, cutter->block_size);
        HC_TRY(fill(cutter, text, window, error));
        hc_bytes view = one_byte_view(cutter, text);
        HC_TRY(hc_buffer_status(&cutter->probe, error));

        bool begun = cutter->record_begun;
        size_t end = cutter->by_record ? find_next_record(view, cut->start, &begun) : view.size;
        cut->last = end < view.size || hc_cutter_finished(cutter);
        if (cut->last) {
            cutter->next.position = HC_AT_LINE_START;
            cutter->record_begun = false;
            return hold_back(cutter, text, end < view.size ? end * unit : text->size, error);
        }
        if (window == cutter->block_size) {
            view.size = (cut->start.reads ? cut_between_reads : cut_between_lines)(view, &cutter->next);
            if (cutter->by_record) (void)find_next_record(view, cut->start, &cutter->record_begun);
            return hold_back(cutter, text, view.size * unit, error);
        }
    }
}

void hc_cutter_free(hc_cutter *cutter) {
    hc_buffer_free(&cutter->held);
    hc_buffer_free(&cutter->probe);
}
