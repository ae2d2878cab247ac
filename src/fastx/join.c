#include "fastx/residues.h"
#include "fastx/tokens.h"
#include "fastx/utf16.h"

/* Text is compared once there is this much of it, while it is still in the processor's cache. */
#define LEAST_COMPARED (HC_SPELLED_AT_ONCE / 2)
#define COPIED_AT_ONCE 32

/* Writes lines of one width, overshooting each into what the next will cover. */
static void put_even_lines(hc_buffer *text, const uint8_t *residues, size_t lines, size_t width, hc_bytes ending) {
    uint8_t *out = text->data + text->size;
    uint64_t ending_word = hc_load64(ending.data);
    for (size_t line = 0; line < lines; line++, residues += width, out += width + ending.size) {
        for (size_t i = 0; i < width; i += COPIED_AT_ONCE) memcpy(out + i, residues + i, COPIED_AT_ONCE);
        hc_store64(out + width, ending_word);
    }
    text->size = (size_t)(out - text->data);
}

/* With `expected`, the text is compared with that as it comes, and is not kept. */
typedef struct {
    hc_speller speller;
    hc_buffer *text;
    hc_reader *expected;
} joiner;

static void compare_text(const joiner *j, size_t least) {
    if (!j->expected || j->text->size < least) return;
    j->expected->failed |= !hc_bytes_equal(hc_read_bytes(j->expected, j->text->size), hc_buffer_bytes(j->text));
    j->text->size = 0;
}

static void put_residues(joiner *j, uint64_t count) {
    for (uint64_t step; count; count -= step) {
        step = hc_min(count, HC_SPELLED_AT_ONCE);
        hc_buffer_append(j->text, hc_speller_take(&j->speller, step), step);
        compare_text(j, LEAST_COMPARED);
    }
}

/* A shape is a list of pieces, each a width and the space that follows so many residues. It repeats until `count`
 * residues are out. False if it is damaged. */
static bool put_lines(joiner *j, uint64_t count, hc_bytes shape) {
    hc_buffer *text = j->text;
    hc_reader pieces = hc_reader_of(shape);
    for (;;) {
        if (pieces.left == 0) pieces = hc_reader_of(shape);
        bool first = pieces.left == shape.size;
        uint64_t width = hc_read_varint(&pieces);
        hc_bytes space = hc_read_sized(&pieces);
        if (pieces.failed || text->size > HC_MAX_BLOCK_SIZE) return false;
        if (width == 0 || width >= count) {
            space = hc_last_space(&pieces, space);
            put_residues(j, count);
            hc_buffer_append(text, space.data, space.size);
            return !pieces.failed;
        }
        bool only_piece = first && pieces.left == 0;
        bool even = only_piece && space.size <= sizeof(uint64_t) && width <= HC_SPELLED_AT_ONCE;
        size_t lines = even ? hc_min(count - 1, HC_SPELLED_AT_ONCE) / width : 1;
        if (!even) {
            put_residues(j, width);
            hc_buffer_append(text, space.data, space.size);
        } else if (hc_buffer_reserve(text, lines * (width + space.size))) {
            put_even_lines(text, hc_speller_take(&j->speller, lines * width), lines, width, space);
        }
        count -= lines * width;
        compare_text(j, LEAST_COMPARED);
    }
}

static hc_status join(hc_cpu cpu, hc_streams *streams, joiner *j, hc_error *error) {
    HC_TRY(hc_speller_start(&j->speller, cpu, streams, error));
    hc_buffer *out = j->text;
    uint64_t count = j->speller.count;
    out->size = 0;
    if (!j->expected) (void)hc_buffer_reserve(out, count + count / 32 + 2 * (streams->hdr.size + streams->qual.size));

    hc_token_reader reader = hc_read_tokens(streams, count);
    hc_reader scores = hc_reader_of(hc_buffer_bytes(&streams->qual));
    for (hc_token next; hc_next_token(&reader, &next);) {
        if (next.kind == HC_TOKEN_READS) {
            hc_bytes own = hc_read_bytes(&scores, next.residues);
            hc_put_read(out, &reader.style, next.line, next.plus, hc_speller_take(&j->speller, own.size), own.data,
                        own.size);
            reader.ctrl.failed |= scores.failed || out->size > HC_MAX_BLOCK_SIZE;
        } else if (next.kind == HC_TOKEN_LINES) {
            reader.ctrl.failed |= !put_lines(j, next.residues, reader.shape);
        } else {
            if (next.kind == HC_TOKEN_HEADER) hc_buffer_put_byte(out, '>');
            hc_buffer_append(out, next.line.data, next.line.size);
            hc_buffer_append(out, hc_line_end(next.end).data, hc_line_end(next.end).size);
        }
        compare_text(j, LEAST_COMPARED);
    }
    return out->failed ? hc_fail_memory(error) : hc_finish_tokens(&reader, error);
}

hc_status hc_join(hc_cpu cpu, hc_streams *streams, hc_buffer *text, hc_error *error) {
    joiner j = {.text = streams->encoding == HC_TEXT_BYTES ? text : &streams->narrow};
    HC_TRY(join(cpu, streams, &j, error));
    if (j.text != text) hc_utf16_widen(hc_buffer_bytes(j.text), streams->encoding, text);
    return hc_buffer_status(text, error);
}

hc_status hc_join_compare(hc_cpu cpu, hc_streams *streams, hc_bytes text, hc_buffer *scratch, hc_error *error) {
    hc_reader expected = hc_reader_of(text);
    joiner j = {.text = scratch, .expected = &expected};
    HC_TRY(streams->encoding == HC_TEXT_BYTES ? join(cpu, streams, &j, error) : hc_join(cpu, streams, scratch, error));
    compare_text(&j, 0);
    return hc_reader_finished(&expected) ? HC_OK : hc_fail_damaged(error, "text");
}
