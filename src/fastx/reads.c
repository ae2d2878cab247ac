#include "fastx/reads.h"

#include "fastx/kernels.h"
#include "fastx/layout.h"

/* Beyond this, a line that starts with '@' is not taken for a header. It bounds the work of a failed try. */
#define LONGEST_HEADER ((size_t)64 << 10)

typedef struct {
    hc_read_style style;
    hc_bytes header;
    hc_bytes plus;
    const uint8_t *bases;
    const uint8_t *scores;
    uint64_t length;
    size_t size;
} read_record;

static hc_bytes take_line(hc_reader *text) {
    size_t size = hc_min(text->left, LONGEST_HEADER);
    const uint8_t *end = memchr(text->at, '\n', size);
    const uint8_t *earlier = memchr(text->at, '\r', end ? (size_t)(end - text->at) : size);
    text->failed |= !end && !earlier;
    return hc_read_bytes(text, text->failed ? 0 : (size_t)((earlier ? earlier : end) - text->at));
}

static hc_bytes take_space(hc_reader *text) {
    size_t size = 0;
    while (size < text->left && !hc_is_residue(text->at[size])) size++;
    return hc_read_bytes(text, size);
}

static bool parse_bases(hc_cpu cpu, hc_reader *text, read_record *r) {
    hc_bytes *line_space = &r->style.spaces[HC_AFTER_LINE];
    r->bases = text->at;
    for (uint64_t width = 0; text->left && *text->at != '+';) {
        uint64_t span = hc_read_bytes(text, hc_residue_span(cpu, text->at, text->left)).size;
        hc_bytes space = take_space(text);
        if (width && (r->length % width || span > width || !hc_bytes_equal(space, *line_space))) return false;
        r->style.width = width;
        width = hc_max(width, span);
        *line_space = space;
        r->length += span;
    }
    return text->left;
}

static bool parse_scores(hc_cpu cpu, hc_reader *text, read_record *r) {
    hc_bytes *last_space = &r->style.spaces[HC_AFTER_READ];
    r->scores = text->at;
    for (uint64_t left = r->length, span; left; left -= span) {
        span = r->style.width ? hc_min(r->style.width, left) : left;
        if (hc_read_bytes(text, hc_residue_span(cpu, text->at, text->left)).size != span) return false;
        *last_space = take_space(text);
        if (left > span && !hc_bytes_equal(*last_space, r->style.spaces[HC_AFTER_LINE])) return false;
    }
    return true;
}

static bool parse(hc_cpu cpu, hc_bytes bytes, read_record *r) {
    hc_reader text = hc_reader_of(bytes);
    *r = (read_record){0};
    if (hc_read_byte(&text) != '@') return false;
    r->header = take_line(&text);
    r->style.spaces[HC_AFTER_HEADER] = take_space(&text);
    if (text.failed || !parse_bases(cpu, &text, r)) return false;
    (void)hc_read_byte(&text);
    if (text.left && hc_is_residue(*text.at)) {
        r->plus = take_line(&text);
        r->style.plus = hc_bytes_equal(r->plus, r->header) ? HC_PLUS_SAME : HC_PLUS_OWN;
    }
    r->style.spaces[HC_AFTER_PLUS] = take_space(&text);
    if (text.failed || !parse_scores(cpu, &text, r)) return false;
    r->size = bytes.size - text.left;
    return true;
}

size_t hc_last_read_end(hc_cpu cpu, hc_bytes text) {
    read_record r;
    const uint8_t *mark;
    for (size_t end = text.size; end && (mark = memrchr(text.data, '@', end));) {
        end = (size_t)(mark - text.data);
        if (end && hc_is_residue(mark[-1])) continue;
        if (parse(cpu, (hc_bytes){mark, text.size - end}, &r) && end + r.size < text.size) return end + r.size;
    }
    return 0;
}

static bool has_style(const read_record *r, const hc_read_style *style) {
    bool same = r->style.plus == style->plus &&
                (r->style.width ? r->style.width == style->width : !style->width || r->length <= style->width);
    for (size_t i = 0; i < HC_READ_SPACES; i++) same &= hc_bytes_equal(r->style.spaces[i], style->spaces[i]);
    return same;
}

static void put_style(hc_buffer *ctrl, const hc_read_style *style) {
    hc_buffer_put_byte(ctrl, HC_TOKEN_READS);
    hc_buffer_put_byte(ctrl, (uint8_t)style->plus);
    hc_buffer_put_varint(ctrl, style->width);
    for (size_t i = 0; i < HC_READ_SPACES; i++) hc_buffer_put_sized(ctrl, style->spaces[i]);
}

hc_read_style hc_read_style_of(hc_reader *ctrl) {
    hc_read_style style = {.plus = (hc_plus)hc_read_bounded(ctrl, HC_PLUS_OWN)};
    style.width = hc_read_varint(ctrl);
    for (size_t i = 0; i < HC_READ_SPACES; i++) style.spaces[i] = hc_read_sized(ctrl);
    return style;
}

static void put_lengths(hc_buffer *ctrl, uint64_t length, uint64_t count) {
    if (count) hc_buffer_put_varint(ctrl, 1 + 2 * length + (count > 1));
    if (count > 1) hc_buffer_put_varint(ctrl, count - 1);
}

static void unwrap(hc_buffer *out, const uint8_t *lines, const read_record *r) {
    for (uint64_t left = r->length, span; left; left -= span) {
        span = r->style.width ? hc_min(r->style.width, left) : left;
        hc_buffer_append(out, lines, span);
        if (left > span) lines += span + r->style.spaces[HC_AFTER_LINE].size;
    }
}

static void put_text_line(hc_buffer *hdr, hc_bytes line) {
    hc_buffer_append(hdr, line.data, line.size);
    hc_buffer_put_byte(hdr, '\n');
}

size_t hc_take_reads(hc_cpu cpu, hc_bytes text, hc_streams *streams) {
    hc_read_style style = {0};
    uint64_t length = 0, run = 0;
    size_t taken = 0;
    for (read_record r; parse(cpu, (hc_bytes){text.data + taken, text.size - taken}, &r); taken += r.size, run++) {
        if (taken && !has_style(&r, &style)) break;
        if (!taken) put_style(&streams->ctrl, &r.style);
        if (!taken) style = r.style;
        if (r.length != length) {
            put_lengths(&streams->ctrl, length, run);
            length = r.length;
            run = 0;
        }
        put_text_line(&streams->hdr, r.header);
        if (style.plus == HC_PLUS_OWN) put_text_line(&streams->hdr, r.plus);
        unwrap(&streams->residues, r.bases, &r);
        unwrap(&streams->qual, r.scores, &r);
        streams->records++;
    }
    put_lengths(&streams->ctrl, length, run);
    if (taken) hc_buffer_put_byte(&streams->ctrl, 0);
    return taken;
}

static void put_lines(hc_buffer *text, const hc_read_style *style, const uint8_t *letters, size_t length,
                      hc_bytes last) {
    for (size_t span; length && text->size <= HC_MAX_BLOCK_SIZE; letters += span, length -= span) {
        span = style->width ? hc_min(style->width, length) : length;
        hc_bytes space = length > span ? style->spaces[HC_AFTER_LINE] : last;
        hc_buffer_append(text, letters, span);
        hc_buffer_append(text, space.data, space.size);
    }
}

void hc_put_read(hc_buffer *text, const hc_read_style *style, hc_bytes header, hc_bytes plus, const uint8_t *bases,
                 const uint8_t *scores, size_t length) {
    const hc_bytes *spaces = style->spaces;
    if (style->plus != HC_PLUS_OWN) plus = style->plus == HC_PLUS_SAME ? header : (hc_bytes){0};
    hc_buffer_put_byte(text, '@');
    hc_buffer_append(text, header.data, header.size);
    hc_buffer_append(text, spaces[HC_AFTER_HEADER].data, spaces[HC_AFTER_HEADER].size);
    put_lines(text, style, bases, length, spaces[HC_AFTER_LINE]);
    hc_buffer_put_byte(text, '+');
    hc_buffer_append(text, plus.data, plus.size);
    hc_buffer_append(text, spaces[HC_AFTER_PLUS].data, spaces[HC_AFTER_PLUS].size);
    put_lines(text, style, scores, length, spaces[HC_AFTER_READ]);
}
