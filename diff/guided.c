/* The stream is how many bases of the source the engine knows, as a varint, and then the engine's own. */
#include "diff/guided.h"

#include "base/reader.h"
#include "codecs/neural/neural.h"
#include "diff/edits.h"

void hc_add_guides(hc_piece *piece, hc_sites sites, unsigned lanes, hc_script *script) {
    const hc_edits *known = &script->known, *fresh = &script->fresh;
    hc_buffer *guides = &script->guides;
    piece->first_guide = guides->size;
    uint64_t at = piece->start, settled = at; /* no other edit can start before this */
    for (size_t i = 0, j = 0;;) {
        bool take_known = i < known->count && (j == fresh->count || known->at[i].at < fresh->at[j].at);
        const hc_edit *edit = take_known ? &known->at[i++] : j < fresh->count ? &fresh->at[j++] : NULL;
        for (; at < (edit ? edit->at : piece->end); at++) {
            unsigned base = hc_packed_base(piece->part.bases.data, at - piece->part.start);
            unsigned ruled_out = hc_known_changes(&sites, hc_low_bits(lanes), at, base) * HC_GUIDE_NOT;
            hc_buffer_put_byte(guides,
                               (uint8_t)(base | HC_GUIDE_EXPECTED | (at < settled ? HC_GUIDE_CERTAIN : ruled_out)));
        }
        if (!edit) return;
        const uint8_t *inserted = hc_edit_bases(edit, script->alignment.inserts.data);
        for (unsigned k = 0; k < edit->inserted; k++)
            hc_buffer_put_byte(guides, (uint8_t)(hc_packed_base(inserted, k) | HC_GUIDE_EXPECTED | HC_GUIDE_CERTAIN));
        at += edit->deleted;
        settled = hc_edit_end(edit);
    }
}

/* A run is in the script, and is here too only so that the bases around it follow on. */
static bool is_included(const hc_piece *piece, bool after_included) {
    return hc_piece_is_run(piece) ? after_included : piece->literal || piece->dense;
}

static void put_guides(const hc_script *script, const hc_piece *piece, uint8_t *to) {
    if (piece->dense) {
        const uint8_t *from = script->guides.data + piece->first_guide;
        for (uint64_t i = 0; i < piece->length; i++)
            to[i] = piece->reversed ? from[piece->length - 1 - i] ^ 3 : from[i];
    } else if (hc_piece_is_run(piece)) {
        for (uint64_t i = 0; i < piece->length; i++)
            to[i] = (piece->bases >> 2 * i & 3) | HC_GUIDE_EXPECTED | HC_GUIDE_CERTAIN;
    } else {
        memset(to, 0, piece->length);
    }
}

/* What the engine is given. */
typedef struct {
    hc_buffer guides; /* in the block's order */
    hc_bases known;
    hc_bases bases;
} material;

static hc_status gather(const hc_script *script, material *m, hc_error *error) {
    const hc_alignment *alignment = &script->alignment;
    bool included = false;
    for (size_t i = 0; i < alignment->pieces.count; i++) {
        const hc_piece *piece = &alignment->pieces.at[i];
        bool follows = included;
        included = is_included(piece, follows);
        if (!included) continue;
        size_t start = m->guides.size;
        if (!hc_buffer_resize(&m->guides, start + piece->length)) return hc_fail_memory(error);
        put_guides(script, piece, m->guides.data + start);
        if (!follows && piece->length) m->guides.data[start] |= HC_GUIDE_RESTART;
    }
    if (!hc_buffer_reserve(&m->guides, 2)) return hc_fail_memory(error);
    memset(m->guides.data + m->guides.size, 0, 2);
    return HC_OK;
}

static hc_status recall(hc_cpu cpu, const hc_source *source, uint64_t end, hc_bases *known, hc_error *error) {
    for (uint64_t at = 0; at < end;) {
        hc_part part;
        if (!hc_source_part(source, at, &part) || part.start != at || !part.bases.count)
            return hc_fail_damaged(error, "cache");
        uint64_t count = hc_min(part.bases.count, end - at);
        if (!hc_part_check(&part, at, at + count)) return hc_fail_damaged(error, "cache");
        hc_bases_copy(cpu, known, part.bases, 0, count);
        at += 4 * hc_packed_size(count);
    }
    return hc_buffer_status(&known->bytes, error);
}

static hc_neural_help help_of(const material *m) {
    return (hc_neural_help){hc_bases_strand(&m->known), m->guides.data};
}

static void free_material(material *m) {
    hc_buffer_free(&m->guides);
    hc_buffer_free(&m->known.bytes);
    hc_buffer_free(&m->bases.bytes);
}

/* Appends the piece's edits to `all`, with a substitution wherever its bases depart from their guides. */
static void restore_edits(hc_script *script, hc_piece *piece, hc_strand bases, uint64_t start, hc_edits *all) {
    size_t first = all->count, next = piece->first_edit, end = next + piece->edit_count;
    uint64_t at = piece->start, offset = 0;
    if (piece->reversed) start = bases.count - start - piece->length;
    bases.reversed = piece->reversed;
    for (;; next++) {
        const hc_edit *edit = next < end ? &script->alignment.edits.at[next] : NULL;
        for (; piece->dense && at < (edit ? edit->at : piece->end); at++, offset++) {
            unsigned base = hc_strand_base(bases, start + offset);
            if (base != (script->guides.data[piece->first_guide + offset] & 3U))
                HC_PUSH(all, (hc_edit){at, base, 1, 1});
        }
        if (!edit) break;
        HC_PUSH(all, *edit);
        at += edit->deleted;
        offset += edit->inserted;
    }
    script->novelty += all->count - first - piece->edit_count;
    piece->first_edit = first;
    piece->edit_count = all->count - first;
}

static hc_status restore(hc_cpu cpu, hc_script *script, hc_strand bases, hc_error *error) {
    hc_alignment *alignment = &script->alignment;
    hc_edits all = script->fresh;
    all.count = 0;
    bool included = false;
    uint64_t at = 0;
    for (size_t i = 0; i < alignment->pieces.count; i++) {
        hc_piece *piece = &alignment->pieces.at[i];
        if (!piece->literal) restore_edits(script, piece, bases, at, &all);
        if (piece->literal && !hc_piece_is_run(piece))
            hc_bases_copy(cpu, &alignment->literals, bases, at, piece->length);
        included = is_included(piece, included);
        if (included) at += piece->length;
    }
    script->fresh = alignment->edits;
    alignment->edits = all;
    return hc_alignment_status(alignment, error);
}

static hc_status decode(const hc_codec_context *context, const hc_source *source, hc_bytes coded, material *m,
                        hc_error *error) {
    hc_reader in = hc_reader_of(coded);
    uint64_t known = hc_read_bounded(&in, hc_min(source->size, HC_MOST_NEURAL_BASES));
    if (in.failed) return hc_fail_damaged(error, "guided bases");
    HC_TRY(recall(context->cpu, source, known, &m->known, error));
    m->bases.count = m->guides.size;
    if (!hc_buffer_resize(&m->bases.bytes, hc_packed_size(m->bases.count))) return hc_fail_memory(error);
    return hc_neural_decode(context, help_of(m), hc_read_bytes(&in, in.left), m->bases.count, m->bases.bytes.data,
                            error);
}

hc_status hc_guided_decode(const hc_codec_context *context, const hc_source *source, hc_script *script, hc_bytes coded,
                           uint64_t count, hc_error *error) {
    material m = {0};
    hc_status status = gather(script, &m, error);
    if (status == HC_OK && (count != m.guides.size || !count)) status = hc_fail_damaged(error, "guided bases");
    if (status == HC_OK) status = decode(context, source, coded, &m, error);
    if (status == HC_OK) status = restore(context->cpu, script, hc_bases_strand(&m.bases), error);
    free_material(&m);
    return status;
}
