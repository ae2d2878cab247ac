#include "base/reader.h"
#include "fastx/kernels.h"
#include "fastx/layout.h"
#include "fastx/reads.h"
#include "fastx/residues.h"
#include "fastx/utf16.h"

typedef struct {
    hc_cpu cpu;
    hc_bytes text; /* what is left */
    hc_streams *streams;
    hc_buffer line;    /* the shape of the line just read */
    hc_buffer shape;   /* that of the run of lines that has no token yet */
    hc_buffer written; /* that of the last LINES token */
    uint64_t run_residues;
    uint64_t run_lines;
    bool run_open; /* its last line was a full one */
} splitter;

typedef struct {
    uint64_t width;
    hc_bytes space;
    bool last;
} shape_piece;

static shape_piece next_piece(hc_reader *shape) {
    shape_piece piece = {.width = hc_read_varint(shape)};
    piece.space = hc_read_sized(shape);
    piece.last = shape->left == 0;
    return piece;
}

static shape_piece first_piece(const hc_buffer *shape) {
    hc_reader reader = hc_reader_of(hc_buffer_bytes(shape));
    return next_piece(&reader);
}

static void advance(splitter *s, size_t size) { s->text = (hc_bytes){s->text.data + size, s->text.size - size}; }

/* Whether `shape` gives `line` when it has just that line's residues left. */
static bool ends_like(const hc_buffer *shape, const hc_buffer *line) {
    hc_reader pattern = hc_reader_of(hc_buffer_bytes(shape)), actual = hc_reader_of(hc_buffer_bytes(line));
    while (pattern.left && actual.left) {
        shape_piece wanted = next_piece(&pattern), got = next_piece(&actual);
        if (got.last) {
            bool fits = got.width && (got.width <= wanted.width || !wanted.width);
            while (!wanted.last) wanted = next_piece(&pattern);
            return fits && hc_bytes_equal(got.space, wanted.space);
        }
        if (got.width != wanted.width || !hc_bytes_equal(got.space, wanted.space)) break;
    }
    return false;
}

static void end_run(splitter *s, bool takes_the_rest) {
    if (s->run_lines == 0) return;
    bool same = hc_bytes_equal(hc_buffer_bytes(&s->shape), hc_buffer_bytes(&s->written)) ||
                (s->run_lines == 1 && ends_like(&s->written, &s->shape));
    hc_buffer *ctrl = &s->streams->ctrl;
    hc_buffer_put_byte(ctrl, same ? HC_TOKEN_SAME_LINES : HC_TOKEN_LINES);
    hc_buffer_put_varint(ctrl, takes_the_rest ? 0 : s->run_residues + 1);
    if (!same) {
        shape_piece piece = first_piece(&s->shape);
        s->written.size = 0;
        if (s->run_lines == 1 && piece.last) { /* an unlimited width also fits the next record on one line */
            hc_buffer_put_varint(&s->written, 0);
            hc_buffer_put_sized(&s->written, piece.space);
        } else {
            hc_buffer_append(&s->written, s->shape.data, s->shape.size);
        }
        hc_buffer_put_sized(ctrl, hc_buffer_bytes(&s->written));
    }
    s->run_lines = s->run_residues = 0;
    s->run_open = false;
}

/* Takes white space, and says whether it ends a line. */
static bool take_space(splitter *s) {
    size_t size = 0;
    bool ends_line = false;
    for (; size < s->text.size && !hc_is_residue(s->text.data[size]); size++)
        ends_line |= s->text.data[size] == '\n' || s->text.data[size] == '\r';
    hc_buffer_put_sized(&s->line, (hc_bytes){s->text.data, size});
    advance(s, size);
    return ends_line;
}

static void add_line(splitter *s, uint64_t residues) {
    bool full = s->run_open && hc_bytes_equal(hc_buffer_bytes(&s->shape), hc_buffer_bytes(&s->line));
    if (!full && !(s->run_open && ends_like(&s->shape, &s->line))) {
        end_run(s, false);
        hc_buffer_swap(&s->shape, &s->line);
        full = residues > 0;
    }
    s->run_open = full;
    s->run_lines++;
    s->run_residues += residues;
}

static void take_residue_line(splitter *s) {
    hc_buffer *residues = &s->streams->residues;
    size_t before = residues->size;
    s->line.size = 0;
    do {
        size_t width = hc_residue_span(s->cpu, s->text.data, s->text.size);
        hc_buffer_append(residues, s->text.data, width);
        hc_buffer_put_varint(&s->line, width);
        advance(s, width);
    } while (!take_space(s) && s->text.size);
    add_line(s, residues->size - before);

    shape_piece piece = first_piece(&s->shape);
    if (!s->run_open || !piece.last || s->shape.failed) return;
    size_t lines = hc_take_lines(s->cpu, s->text, piece.width, piece.space, residues->data + residues->size);
    advance(s, lines * (piece.width + piece.space.size));
    residues->size += lines * piece.width;
    s->run_residues += lines * piece.width;
    s->run_lines += lines;
}

/* Whether the carriage return that `text` starts with is inside a line, or doubles the one that ends it, as happens
 * when Unix and Windows tools take turns on a file. */
static bool is_stray_return(hc_bytes text) {
    const uint8_t *feed = memchr(text.data, '\n', hc_min(text.size, HC_STRAY_CR_REACH));
    if (!feed) return false;
    while (feed > text.data + 1 && feed[-1] == '\r') feed--;
    return !memchr(text.data + 1, '\r', (size_t)(feed - text.data - 1));
}

static void take_text_line(splitter *s, unsigned token) {
    size_t size = 0;
    unsigned end = HC_END_NONE;
    for (; size < s->text.size; size++) {
        hc_bytes rest = {s->text.data + size, s->text.size - size};
        if (HC_LIKELY(rest.data[0] > '\r')) continue;
        if (rest.data[0] == '\n') end = HC_END_LF;
        if (rest.data[0] == '\r' && rest.size > 1 && rest.data[1] == '\n') end = HC_END_CRLF;
        if (rest.data[0] == '\r' && end == HC_END_NONE && !is_stray_return(rest)) end = HC_END_CR;
        if (end != HC_END_NONE) break;
    }
    end_run(s, false);
    hc_buffer_put_byte(&s->streams->ctrl, (uint8_t)(token + end));
    hc_buffer_append(&s->streams->hdr, s->text.data, size);
    hc_buffer_put_byte(&s->streams->hdr, '\n');
    advance(s, size + (end != HC_END_NONE) + (end == HC_END_CRLF));
}

static void take_all_lines(splitter *s, hc_block_start start) {
    bool line_start = start.position != HC_IN_RESIDUES;
    if (start.position == HC_IN_TEXT_LINE) take_text_line(s, HC_TOKEN_NOTE);
    while (s->text.size) {
        uint8_t first = s->text.data[0];
        if (!hc_is_residue(first)) {
            s->line.size = 0;
            hc_buffer_put_varint(&s->line, 0);
            line_start |= take_space(s);
            add_line(s, 0);
            continue;
        }
        if (start.reads) {
            end_run(s, false);
            size_t size = hc_take_reads(s->cpu, s->text, s->streams);
            advance(s, size);
            if (!size) take_text_line(s, HC_TOKEN_NOTE);
        } else if (!line_start || !hc_starts_text_line(first)) {
            take_residue_line(s);
        } else if (first == '>') {
            advance(s, 1);
            take_text_line(s, HC_TOKEN_HEADER);
            s->streams->records++;
        } else {
            take_text_line(s, HC_TOKEN_NOTE);
        }
        line_start = true;
    }
    end_run(s, true);
}

hc_status hc_split(hc_cpu cpu, hc_bytes text, hc_block_start start, hc_streams *streams, hc_error *error) {
    streams->encoding = start.encoding;
    streams->records = streams->ctrl.size = streams->hdr.size = streams->residues.size = streams->qual.size = 0;
    if (start.encoding != HC_TEXT_BYTES) {
        hc_utf16_narrow(text, start.encoding, &streams->narrow);
        text = hc_buffer_bytes(&streams->narrow);
    }
    if (streams->narrow.failed || !hc_buffer_reserve(&streams->residues, text.size)) return hc_fail_memory(error);

    splitter s = {.cpu = cpu, .text = text, .streams = streams};
    take_all_lines(&s, start);
    bool failed = s.line.failed || s.shape.failed || s.written.failed || streams->ctrl.failed || streams->hdr.failed ||
                  streams->qual.failed;
    hc_buffer_free(&s.line);
    hc_buffer_free(&s.shape);
    hc_buffer_free(&s.written);
    return failed ? hc_fail_memory(error) : hc_pack_residues(cpu, streams, start, error);
}

void hc_streams_free(hc_streams *streams) {
    hc_buffer_free(&streams->ctrl);
    hc_buffer_free(&streams->hdr);
    hc_buffer_free(&streams->residues);
    hc_buffer_free(&streams->narrow);
    hc_buffer_free(&streams->qual);
    hc_sequence_free(&streams->sequence);
}
