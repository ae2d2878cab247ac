#include "base/reader.h"
#include "fastx/layout.h"
#include "fastx/reads.h"
#include "fastx/residues.h"
#include "fastx/utf16.h"

typedef struct {
    hc_reader ctrl;
    hc_reader hdr;
    uint64_t residues_left;
    hc_bytes shape;
    bool in_reads; /* a READS token is under way, in this style */
    hc_read_style style;
    uint64_t read_length;
    uint64_t reads_left; /* of that length */
} token_reader;

typedef struct {
    unsigned kind; /* HC_TOKEN_HEADER, HC_TOKEN_NOTE, HC_TOKEN_LINES, or HC_TOKEN_READS for one read */
    hc_bytes line; /* of HDR */
    unsigned end;
    uint64_t residues;
    hc_bytes plus;
} token;

static token_reader read_tokens(const hc_streams *streams, uint64_t residues) {
    return (token_reader){.ctrl = hc_reader_of(hc_buffer_bytes(&streams->ctrl)),
                          .hdr = hc_reader_of(hc_buffer_bytes(&streams->hdr)),
                          .residues_left = residues};
}

/* False at the end of the READS token. */
static bool next_read(token_reader *reader, token *next) {
    if (!reader->reads_left) {
        uint64_t code = hc_read_varint(&reader->ctrl);
        reader->in_reads = code--;
        if (!reader->in_reads) return false;
        reader->read_length = code / 2;
        reader->reads_left = 1 + (code % 2 ? hc_read_bounded(&reader->ctrl, HC_MAX_BLOCK_SIZE) : 0);
    }
    reader->reads_left--;
    *next = (token){HC_TOKEN_READS, hc_read_until(&reader->hdr, '\n'), .residues = reader->read_length};
    if (reader->style.plus == HC_PLUS_OWN) next->plus = hc_read_until(&reader->hdr, '\n');
    reader->ctrl.failed |= next->residues > reader->residues_left;
    reader->residues_left -= next->residues;
    return true;
}

static bool next_token(token_reader *reader, token *next) {
    unsigned byte;
    do {
        if (reader->in_reads && next_read(reader, next)) return !reader->ctrl.failed && !reader->hdr.failed;
        if (reader->ctrl.left == 0) return false;
        byte = hc_read_byte(&reader->ctrl);
        reader->in_reads = byte == HC_TOKEN_READS;
        if (reader->in_reads) reader->style = hc_read_style_of(&reader->ctrl);
    } while (reader->in_reads);
    if (byte < HC_TOKEN_LINES) {
        *next = (token){byte - byte % HC_END_COUNT, hc_read_until(&reader->hdr, '\n'), .end = byte % HC_END_COUNT};
    } else {
        uint64_t count = hc_read_bounded(&reader->ctrl, reader->residues_left + 1);
        *next = (token){.kind = HC_TOKEN_LINES, .residues = count ? count - 1 : reader->residues_left};
        if (byte == HC_TOKEN_LINES) reader->shape = hc_read_sized(&reader->ctrl);
        reader->ctrl.failed |= byte > HC_TOKEN_SAME_LINES || reader->shape.size == 0;
        reader->residues_left -= next->residues;
    }
    return !reader->ctrl.failed && !reader->hdr.failed;
}

static hc_status finish_tokens(const token_reader *reader, hc_error *error) {
    bool whole = hc_reader_finished(&reader->ctrl) && hc_reader_finished(&reader->hdr) && reader->residues_left == 0;
    return whole ? HC_OK : hc_fail_damaged(error, "CTRL or HDR stream");
}

/* Writes lines of one width, overshooting each into what the next will cover. */
static void put_even_lines(hc_buffer *text, const uint8_t *residues, size_t lines, size_t width, hc_bytes ending) {
    uint8_t *out = text->data + text->size;
    uint64_t ending_word = hc_load64(ending.data);
    for (size_t line = 0; line < lines; line++, residues += width, out += width + ending.size) {
        for (size_t i = 0; i < width; i += 32) memcpy(out + i, residues + i, 32);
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

static bool put_lines(joiner *j, uint64_t count, hc_bytes shape) {
    hc_buffer *text = j->text;
    hc_reader pieces = hc_reader_of(shape);
    for (;; compare_text(j, HC_SPELLED_AT_ONCE / 2)) {
        if (pieces.left == 0) pieces = hc_reader_of(shape);
        bool first = pieces.left == shape.size;
        uint64_t width = hc_read_varint(&pieces);
        hc_bytes space = hc_read_sized(&pieces);
        if (pieces.failed || text->size > HC_MAX_BLOCK_SIZE) return false;
        if (width == 0 || width >= count) {
            while (pieces.left && !pieces.failed) {
                (void)hc_read_varint(&pieces);
                space = hc_read_sized(&pieces);
            }
            hc_buffer_append(text, hc_speller_take(&j->speller, count), count);
            hc_buffer_append(text, space.data, space.size);
            return !pieces.failed;
        }
        bool even = first && pieces.left == 0 && space.size <= 8;
        size_t lines = even ? hc_min((count - 1) / width, HC_SPELLED_AT_ONCE / width + 1) : 1;
        const uint8_t *residues = hc_speller_take(&j->speller, lines * width);
        if (!even) {
            hc_buffer_append(text, residues, width);
            hc_buffer_append(text, space.data, space.size);
        } else if (hc_buffer_reserve(text, lines * (width + space.size))) {
            put_even_lines(text, residues, lines, width, space);
        }
        count -= lines * width;
    }
}

static hc_status join(hc_cpu cpu, hc_streams *streams, joiner *j, hc_error *error) {
    static const char *const line_ends[HC_END_COUNT] = {"", "\n", "\r\n", "\r"};
    HC_TRY(hc_speller_start(&j->speller, cpu, streams, error));
    hc_buffer *out = j->text;
    uint64_t count = j->speller.count;
    out->size = 0;
    if (!j->expected) (void)hc_buffer_reserve(out, count + count / 32 + 2 * (streams->hdr.size + streams->qual.size));

    token_reader reader = read_tokens(streams, count);
    hc_reader scores = hc_reader_of(hc_buffer_bytes(&streams->qual));
    for (token next; next_token(&reader, &next); compare_text(j, HC_SPELLED_AT_ONCE / 2)) {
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
            hc_buffer_append(out, line_ends[next.end], strlen(line_ends[next.end]));
        }
    }
    return out->failed ? hc_fail_memory(error) : finish_tokens(&reader, error);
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

hc_status hc_visit_records(const hc_streams *streams, uint64_t residues,
                           void (*visit)(void *user, hc_bytes header, uint64_t offset), void *user, hc_error *error) {
    token_reader reader = read_tokens(streams, residues);
    for (token next; next_token(&reader, &next);)
        if (next.kind == HC_TOKEN_HEADER || next.kind == HC_TOKEN_READS)
            visit(user, next.line, residues - reader.residues_left - next.residues);
    return finish_tokens(&reader, error);
}

static void take_first(void *first, hc_bytes header, uint64_t offset) {
    (void)offset;
    if (!((hc_bytes *)first)->data) *(hc_bytes *)first = header;
}

hc_status hc_first_header(hc_cpu cpu, hc_bytes text, hc_block_start start, hc_streams *streams, hc_bytes *header,
                          hc_error *error) {
    /* A header is mostly the first line, and then the rest need not be split. */
    const uint8_t *end =
        text.size && text.data[0] == '>' && start.encoding == HC_TEXT_BYTES ? memchr(text.data, '\n', text.size) : NULL;
    if (end) text.size = (size_t)(end + 1 - text.data);
    *header = (hc_bytes){0};
    HC_TRY(hc_split(cpu, text, start, streams, error));
    return hc_visit_records(streams, streams->residues.size, take_first, header, error);
}

hc_status hc_spread_scores(const hc_streams *streams, uint64_t residues, hc_buffer *scores, hc_error *error) {
    token_reader reader = read_tokens(streams, residues);
    hc_reader all = hc_reader_of(hc_buffer_bytes(&streams->qual));
    if (!hc_buffer_resize(scores, residues)) return hc_fail_memory(error);
    memset(scores->data, 0, residues);
    for (token next; next_token(&reader, &next);) {
        hc_bytes own = hc_read_bytes(&all, next.kind == HC_TOKEN_READS ? next.residues : 0);
        if (own.size) memcpy(scores->data + (residues - reader.residues_left - own.size), own.data, own.size);
    }
    reader.ctrl.failed |= all.failed;
    return finish_tokens(&reader, error);
}

hc_status hc_list_reads(const hc_streams *streams, uint64_t scores, hc_u64s *lengths, hc_error *error) {
    token_reader reader = read_tokens(streams, scores);
    lengths->count = 0;
    for (token next; scores && next_token(&reader, &next);)
        if (next.kind == HC_TOKEN_READS && next.residues) HC_PUSH(lengths, next.residues);
    return lengths->failed ? hc_fail_memory(error) : HC_OK;
}

static bool is_space(uint8_t byte) { return byte == ' ' || (byte >= '\t' && byte <= '\r') || byte == '\0'; }

hc_bytes hc_header_name(hc_bytes header) {
    size_t start = 0;
    while (start < header.size && is_space(header.data[start])) start++;
    size_t end = start;
    while (end < header.size && !is_space(header.data[end])) end++;
    return (hc_bytes){header.data + start, end - start};
}
