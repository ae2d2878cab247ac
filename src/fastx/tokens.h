/* Reading CTRL and HDR, a token or a read at a time. */
#ifndef FASTX_TOKENS_H
#define FASTX_TOKENS_H

#include "fastx/layout.h"
#include "fastx/reads.h"

typedef struct {
    hc_reader ctrl;
    hc_reader hdr;
    uint64_t residues_left;
    hc_bytes shape;
    bool in_reads; /* a READS token is under way, in this style */
    hc_read_style style;
    uint64_t read_length;
    uint64_t reads_left; /* of that length */
} hc_token_reader;

typedef struct {
    unsigned kind; /* HC_TOKEN_HEADER, HC_TOKEN_NOTE, HC_TOKEN_LINES, or HC_TOKEN_READS for one read */
    hc_bytes line; /* of HDR */
    unsigned end;
    uint64_t residues;
    hc_bytes plus;
} hc_token;

static inline hc_token_reader hc_read_tokens(const hc_streams *streams, uint64_t residues) {
    return (hc_token_reader){.ctrl = hc_reader_of(hc_buffer_bytes(&streams->ctrl)),
                             .hdr = hc_reader_of(hc_buffer_bytes(&streams->hdr)),
                             .residues_left = residues};
}

/* False at the end of the READS token. */
static inline bool hc_next_read(hc_token_reader *reader, hc_token *next) {
    if (!reader->reads_left) {
        uint64_t code = hc_read_varint(&reader->ctrl);
        reader->in_reads = code--;
        if (!reader->in_reads) return false;
        reader->read_length = code / 2;
        reader->reads_left = 1 + (code % 2 ? hc_read_bounded(&reader->ctrl, HC_MAX_BLOCK_SIZE) : 0);
    }
    reader->reads_left--;
    *next = (hc_token){HC_TOKEN_READS, hc_read_until(&reader->hdr, '\n'), .residues = reader->read_length};
    if (reader->style.plus == HC_PLUS_OWN) next->plus = hc_read_until(&reader->hdr, '\n');
    reader->ctrl.failed |= next->residues > reader->residues_left;
    reader->residues_left -= next->residues;
    return true;
}

static inline bool hc_next_token(hc_token_reader *reader, hc_token *next) {
    unsigned byte;
    do {
        if (reader->in_reads && hc_next_read(reader, next)) return !reader->ctrl.failed && !reader->hdr.failed;
        if (reader->ctrl.left == 0) return false;
        byte = hc_read_byte(&reader->ctrl);
        reader->in_reads = byte == HC_TOKEN_READS;
        if (reader->in_reads) reader->style = hc_read_style_of(&reader->ctrl);
    } while (reader->in_reads);
    if (byte < HC_TOKEN_LINES) {
        *next = (hc_token){byte - byte % HC_END_COUNT, hc_read_until(&reader->hdr, '\n'), .end = byte % HC_END_COUNT};
    } else {
        uint64_t count = hc_read_bounded(&reader->ctrl, reader->residues_left + 1);
        *next = (hc_token){.kind = HC_TOKEN_LINES, .residues = count ? count - 1 : reader->residues_left};
        if (byte == HC_TOKEN_LINES) reader->shape = hc_read_sized(&reader->ctrl);
        reader->ctrl.failed |= byte > HC_TOKEN_SAME_LINES || reader->shape.size == 0;
        reader->residues_left -= next->residues;
    }
    return !reader->ctrl.failed && !reader->hdr.failed;
}

static inline hc_status hc_finish_tokens(const hc_token_reader *reader, hc_error *error) {
    bool whole = hc_reader_finished(&reader->ctrl) && hc_reader_finished(&reader->hdr) && reader->residues_left == 0;
    return whole ? HC_OK : hc_fail_damaged(error, "CTRL or HDR stream");
}

/* The white space of a shape's last pair, where `space` is that of the pair just read. */
HC_INLINE hc_bytes hc_last_space(hc_reader *pairs, hc_bytes space) {
    while (pairs->left && !pairs->failed) {
        (void)hc_read_varint(pairs);
        space = hc_read_sized(pairs);
    }
    return space;
}

HC_INLINE hc_bytes hc_line_end(unsigned end) {
    static const char *const ends[HC_END_COUNT] = {"", "\n", "\r\n", "\r"};
    return hc_text_bytes(ends[end]);
}

#endif
