#include "codecs/tiles/script.h"

#define RUN_LOW_BITS 9
#define GAP_FIELD_BITS 4

uint64_t hc_tile_edits_cost(const hc_tile_edit *edits, unsigned *low_bits) {
    uint64_t fixed = GAP_FIELD_BITS, gaps = 0, least = UINT64_MAX;
    size_t count = 0;
    do {
        gaps += edits[count].gap;
        fixed += hc_min(edits[count].kind + 1U, HC_TILE_DELETE);
        if (edits[count].kind > HC_TILE_END) fixed += hc_number_bits(edits[count].length - 1U, 0);
        if (edits[count].kind == HC_TILE_INSERT) fixed += 2 * (uint64_t)edits[count].length;
    } while (edits[count++].kind != HC_TILE_END);

    unsigned most = (unsigned)hc_min(hc_bit_width(gaps / count / 2), hc_low_bits(GAP_FIELD_BITS));
    for (unsigned tried = most + 1; tried--;) {
        uint64_t bits = fixed;
        for (size_t i = 0; i < count; i++) bits += hc_number_bits(edits[i].gap, tried);
        if (bits >= least) break;
        least = bits;
        *low_bits = tried;
    }
    return least;
}

static void write_run(hc_bit_writer *out, uint64_t count) {
    hc_put_bits(out, count > 0, 1);
    if (count) hc_put_number(out, count - 1, RUN_LOW_BITS);
}

static void write_edits(hc_bit_writer *out, const hc_tile_edit *edit, hc_strand tile, uint64_t at) {
    unsigned low_bits = 0;
    (void)hc_tile_edits_cost(edit, &low_bits);
    hc_put_bits(out, low_bits, GAP_FIELD_BITS);
    for (;; edit++) {
        hc_put_number(out, edit->gap, low_bits);
        hc_put_unary(out, edit->kind, HC_TILE_DELETE);
        if (edit->kind == HC_TILE_END) return;
        at += edit->gap + (edit->kind < HC_TILE_END);
        if (edit->kind > HC_TILE_END) hc_put_number(out, edit->length - 1U, 0);
        for (unsigned i = 0; edit->kind == HC_TILE_INSERT && i < edit->length; i++)
            hc_put_bits(out, hc_strand_base(tile, at++), 2);
    }
}

void hc_tile_script_write(const hc_tile_script *script, hc_strand tile, uint64_t literals, hc_buffer *out) {
    if (!script->copies.count) return;
    hc_bit_writer writer = {0};
    uint64_t at = 0;
    for (size_t i = 0; i < script->copies.count; i++) {
        const hc_tile_copy *copy = &script->copies.at[i];
        write_run(&writer, copy->start - at);
        hc_put_bits(&writer, copy->source << 1 | copy->reversed, hc_bit_width(literals) + 1);
        write_edits(&writer, script->edits.at + copy->first_edit, tile, copy->start);
        at = copy->end;
    }
    if (at < tile.count) write_run(&writer, tile.count - at);
    hc_bytes written = hc_bits_written(&writer);
    hc_buffer_append(out, written.data, written.size);
    out->failed |= writer.bytes.failed;
    hc_buffer_free(&writer.bytes);
}

typedef struct {
    hc_bit_reader bits;
    uint8_t *bases;
    uint64_t at, end;  /* among `bases` */
    uint64_t literals; /* where the tile's end */
    hc_tile_pieces *pieces;
} parser;

HC_INLINE void enter(parser *p, uint64_t change) {
    p->bases[p->at / 4] |= (uint8_t)(change << p->at % 4 * 2);
    p->at++;
}

/* `passed` counts the literals before the copy's next, from the end at which its strand starts. */
HC_INLINE bool add_copied(parser *p, uint64_t start, uint64_t passed, bool reversed) {
    uint64_t count = p->at - start;
    if (passed + count > p->literals) return false;
    uint64_t source = reversed ? p->literals - passed - count : passed;
    if (count) HC_PUSH(p->pieces, (hc_tile_piece){source, (uint32_t)start, (uint32_t)count, reversed, true});
    return true;
}

HC_INLINE bool read_copy(parser *p) {
    bool reversed = hc_get_bits(&p->bits, 1);
    uint64_t source = hc_get_bits(&p->bits, hc_bit_width(p->literals));
    unsigned low_bits = (unsigned)hc_get_bits(&p->bits, GAP_FIELD_BITS);
    if (source >= p->literals) return false;
    for (uint64_t start = p->at, passed = reversed ? p->literals - 1 - source : source;;) {
        p->at += hc_get_number(&p->bits, low_bits);
        unsigned kind = hc_get_unary(&p->bits, HC_TILE_DELETE);
        if (p->at + (kind < HC_TILE_END) > p->end) return false;
        if (kind < HC_TILE_END) {
            enter(p, 0x312U >> 4 * kind & 3);
            continue;
        }
        if (!add_copied(p, start, passed, reversed)) return false;
        if (kind == HC_TILE_END) return true;
        uint64_t length = hc_get_number(&p->bits, 0) + 1;
        passed += p->at - start + (kind == HC_TILE_DELETE ? length : 0);
        if (kind == HC_TILE_INSERT && length > p->end - p->at) return false;
        while (kind == HC_TILE_INSERT && length--) enter(p, hc_get_bits(&p->bits, 2));
        start = p->at;
    }
}

bool hc_tile_script_read(const hc_tile_head *head, size_t tile, hc_bytes script, uint8_t *bases, uint32_t origin,
                         hc_tile_pieces *pieces) {
    parser p = {{script, 0}, bases, origin, origin + hc_tile_size(head, tile), head->tiles[tile + 1].literals, pieces};
    for (uint64_t next = head->tiles[tile].literals; p.at < p.end;) {
        uint64_t run = p.end - p.at;
        if (script.size) run = hc_get_bits(&p.bits, 1) ? hc_get_number(&p.bits, RUN_LOW_BITS) + 1 : 0;
        if (run > p.end - p.at || run > p.literals - next) return false;
        if (run) HC_PUSH(pieces, (hc_tile_piece){next, (uint32_t)p.at, (uint32_t)run, false, false});
        next += run;
        p.at += run;
        if (p.at < p.end && !read_copy(&p)) return false;
    }
    return true;
}
