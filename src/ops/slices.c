#include "ops/slices.h"

#include "fastx/residues.h"
#include "lane/stretch.h"

/* A block of up to so many bases is decoded whole. */
#define SMALL_BLOCK ((uint64_t)128 << 10)
#define STOCK_SLICE ((uint64_t)256 << 10)
/* A stock keeps all that it has decoded, so it is opened afresh after this many bases. */
#define MOST_STOCKED ((uint64_t)256 << 20)
/* The case of a soft-masked human genome takes about this many bytes. */
#define MOST_MARKS ((uint64_t)96 << 20)

struct hc_block_facts {
    enum { UNSEEN, WHOLE, FROM_STOCK, FROM_LANE } way;
    hc_alphabet alphabet;
    bool lower;
    bool cased;     /* its case is foreseen from all of its trace, so it is decoded once as a whole, */
    bool has_marks; /* and then these are its toggles and holes */
    hc_sequence marks;
};

typedef struct {
    hc_slices *slices;
    hc_decoder *decoder;
    const hc_block_entry *entry;
    hc_block_facts *facts;
    hc_stretch wanted;
} request;

static hc_status learn_facts(const request *r, hc_error *error) {
    const hc_item *item = &r->decoder->item;
    hc_block *block;
    HC_TRY(hc_decoder_outline(r->decoder, r->wanted.block, HC_OUTLINE_DESCRIPTOR, &block, error));
    const hc_descriptor *descriptor = &block->descriptor;
    bool in_lane = descriptor->placement == HC_PLACED_LANE && hc_item_has_lane(item) && !item->joined;
    bool large = hc_max(r->entry->symbols, descriptor->streams[HC_STREAM_NUC].count) > SMALL_BLOCK;
    bool in_stock = !item->reference && large && hc_alphabet_bits(descriptor->alphabet) == 2;
    *r->facts = (hc_block_facts){in_lane    ? FROM_LANE
                                 : in_stock ? FROM_STOCK
                                            : WHOLE,
                                 descriptor->alphabet, descriptor->flagged,
                                 .cased = descriptor->streams[HC_STREAM_CASE].present};
    return HC_OK;
}

/* The kept slice that begins at `start`, or else the one that has gone unused for longest. */
static hc_slice *choose_kept(const hc_slices *slices, uint64_t start) {
    hc_slice *oldest = slices->kept;
    for (hc_slice *kept = slices->kept; kept < slices->kept + slices->most_kept; kept++) {
        if (kept->last_used && kept->start == start) return kept;
        if (kept->last_used < oldest->last_used) oldest = kept;
    }
    return oldest;
}

static hc_status from_block(const request *r, const hc_slice **slice, hc_error *error) {
    hc_slices *slices = r->slices;
    uint64_t start = r->entry->first_residue;
    if (!slices->kept) slices->kept = calloc(slices->most_kept, sizeof *slices->kept);
    if (!slices->kept) return hc_fail_memory(error);
    hc_slice *chosen = choose_kept(slices, start);
    if (!chosen->last_used || chosen->start != start) {
        hc_job *job;
        HC_TRY(hc_decoder_block(r->decoder, r->wanted.block, &job, error));
        hc_streams *streams = &job->block.streams;
        hc_sequence spare = chosen->sequence;
        *chosen = (hc_slice){start, start + r->entry->residues, 0, streams->alphabet, streams->sequence};
        streams->sequence = spare;
    }
    chosen->last_used = ++slices->clock;
    *slice = chosen;
    return HC_OK;
}

/* Returns the first of a slice's symbols, and through *end the one after. `holes` may be NULL, or gets its holes. */
static uint64_t find_symbols(const hc_sequence *block, const hc_slice *slice, hc_holes *holes, uint64_t *end) {
    uint64_t before = 0, within = 0, skipped = 0;
    for (size_t i = 0; i < block->holes.count; skipped += block->holes.at[i++].length) {
        hc_hole hole = block->holes.at[i];
        uint64_t start = hole.at + skipped, stop = hc_min(start + hole.length, slice->end);
        if (start >= slice->end) break;
        before += hc_min(stop, slice->start) - hc_min(start, slice->start);
        start = hc_max(start, slice->start);
        if (start >= stop) continue;
        if (holes) HC_PUSH(holes, (hc_hole){start - slice->start - within, (uint32_t)(stop - start), hole.letter});
        within += stop - start;
    }
    *end = slice->end - before - within;
    return slice->start - before;
}

static void forget_marks(hc_slices *slices) {
    for (hc_block_facts *facts = slices->facts.at; facts != HC_END(&slices->facts); facts++) {
        hc_sequence_free(&facts->marks);
        facts->has_marks = false;
    }
    slices->marks_size = 0;
}

static hc_status keep_marks(const request *r, hc_error *error) {
    hc_job *job;
    hc_sequence *marks = &r->facts->marks;
    if (r->slices->marks_size > MOST_MARKS) forget_marks(r->slices);
    HC_TRY(hc_decoder_block(r->decoder, r->wanted.block, &job, error));
    const hc_sequence *whole = &job->block.streams.sequence;
    hc_sequence_free(marks);
    (void)HC_RESERVE(&marks->toggles, whole->toggles.count + 1);
    hc_sequence_copy_marks(marks, 0, whole, 0, UINT64_MAX);
    HC_TRY(hc_sequence_status(marks, error));
    r->slices->marks_size += hc_sequence_memory(marks);
    r->facts->has_marks = true;
    return HC_OK;
}

static void copy_case(const hc_sequence *block, uint64_t start, uint64_t end, hc_slice *slice) {
    hc_sequence_copy_marks(&slice->sequence, 0, &(hc_sequence){.toggles = block->toggles}, start, end);
}

static hc_status from_lane(const request *r, hc_slice *slice, hc_error *error) {
    hc_family *family;
    hc_lane *lane;
    if (r->facts->cased && !r->facts->has_marks) HC_TRY(keep_marks(r, error));
    HC_TRY(hc_family_take(r->decoder->store, r->decoder->item.reference, &family, error));
    hc_status status = hc_lane_of(family, r->decoder->item.id, &lane, error);
    if (status == HC_OK)
        status = hc_lane_stretch(lane, r->wanted, &r->slices->trace, &slice->start, &slice->sequence, error);
    hc_family_drop(family);
    HC_TRY(status);
    slice->end = slice->start + hc_count_residues(&slice->sequence);
    if (r->facts->lower) {
        hc_sequence_set_case(&slice->sequence, true);
    } else if (r->facts->cased) {
        uint64_t end, start = find_symbols(&r->facts->marks, slice, NULL, &end);
        copy_case(&r->facts->marks, start, end, slice);
    }
    return hc_sequence_status(&slice->sequence, error);
}

static hc_status find_in_stock(const request *r, const hc_stock_block **block, hc_error *error) {
    hc_slices *slices = r->slices;
    if (slices->stock && hc_stock_filled(slices->stock) > MOST_STOCKED) {
        hc_stock_drop(slices->stock);
        slices->stock = NULL;
    }
    if (!slices->stock) HC_TRY(hc_stock_of_body(&slices->stock, r->decoder->store, &r->decoder->item, error));
    HC_TRY(hc_stock_block_at(slices->stock, r->entry->first_base, block, error));
    return hc_count_residues(&(*block)->sequence) == r->entry->residues ? HC_OK : hc_fail_damaged(error, "block");
}

static hc_status from_stock(const request *r, const hc_stock_block *block, hc_slice *slice, hc_error *error) {
    hc_strand bases;
    hc_sequence_clear(&slice->sequence);
    slice->start = r->wanted.at;
    slice->end = hc_min(r->wanted.until, slice->start + STOCK_SLICE);
    uint64_t end, start = find_symbols(&block->sequence, slice, &slice->sequence.holes, &end);
    if (start < end) {
        HC_TRY(hc_stock_bases(r->slices->stock, block->first_base + start, block->first_base + end, &bases, error));
        hc_bases_copy(r->decoder->store->cpu, &slice->sequence.symbols, bases, block->first_base + start, end - start);
        copy_case(&block->sequence, start, end, slice);
    }
    return hc_sequence_status(&slice->sequence, error);
}

static hc_status decode(const request *r, const hc_slice **slice, hc_error *error) {
    const hc_stock_block *block = NULL;
    if (r->facts->way == UNSEEN) HC_TRY(learn_facts(r, error));
    if (r->facts->way == FROM_STOCK) HC_TRY(find_in_stock(r, &block, error));
    if (block && !block->checked) r->facts->way = WHOLE;
    if (r->facts->way == WHOLE) return from_block(r, slice, error);

    hc_slice *latest = &r->slices->latest;
    *slice = latest;
    latest->alphabet = r->facts->alphabet;
    hc_status status = block ? from_stock(r, block, latest, error) : from_lane(r, latest, error);
    latest->start += r->entry->first_residue;
    latest->end = status == HC_OK ? latest->end + r->entry->first_residue : 0;
    return status;
}

/* A slice that has the residue `at`. Those up to `until` will be asked for next. */
static hc_status find_slice(hc_slices *slices, hc_decoder *decoder, uint64_t at, uint64_t until, const hc_slice **slice,
                            hc_error *error) {
    const hc_manifest *manifest = &decoder->manifest;
    *slice = &slices->latest;
    if (at >= slices->latest.start && at < slices->latest.end) return HC_OK;
    size_t index = hc_lower_bound(manifest->blocks.at, manifest->blocks.count, sizeof(hc_block_entry), at + 1) - 1;
    while (slices->facts.count <= index && !slices->facts.failed) HC_PUSH(&slices->facts, (hc_block_facts){0});
    if (slices->facts.failed) return hc_fail_memory(error);
    const hc_block_entry *entry = &manifest->blocks.at[index];
    hc_stretch wanted = {index, entry->residues, at - entry->first_residue,
                         hc_min(until - entry->first_residue, entry->residues)};
    HC_TRY(decode(&(request){slices, decoder, entry, &slices->facts.at[index], wanted}, slice, error));
    return at >= (*slice)->start && at < (*slice)->end ? HC_OK : hc_fail_damaged(error, "block");
}

hc_status hc_slices_read(hc_slices *slices, hc_decoder *decoder, uint64_t start, uint64_t end, uint8_t *residues,
                         hc_error *error) {
    for (uint64_t at = start, count; at < end; at += count) {
        const hc_slice *slice;
        HC_TRY(find_slice(slices, decoder, at, end, &slice, error));
        count = hc_min(end, slice->end) - at;
        /* Spelling may write past its end, so the last letters go through a buffer. */
        bool direct = end - at > 2 * (uint64_t)HC_SLACK;
        if (direct) count = hc_min(count, end - at - HC_SLACK);
        uint8_t last[3 * HC_SLACK], *out = residues + (at - start);
        hc_spell_residues(decoder->store->cpu, slice->alphabet, &slice->sequence, at - slice->start,
                          at - slice->start + count, direct ? out : last);
        if (!direct) memcpy(out, last, count);
    }
    return HC_OK;
}

uint64_t hc_slices_memory(const hc_slices *slices) {
    uint64_t size = slices->marks_size + hc_sequence_memory(&slices->latest.sequence) +
                    slices->trace.changes.capacity * sizeof(hc_change) +
                    slices->facts.capacity * sizeof(hc_block_facts) +
                    (slices->stock ? hc_packed_size(hc_stock_filled(slices->stock)) : 0);
    for (size_t i = 0; slices->kept && i < slices->most_kept; i++)
        size += hc_sequence_memory(&slices->kept[i].sequence);
    return size;
}

void hc_slices_free(hc_slices *slices) {
    for (size_t i = 0; slices->kept && i < slices->most_kept; i++) hc_sequence_free(&slices->kept[i].sequence);
    free(slices->kept);
    hc_sequence_free(&slices->latest.sequence);
    forget_marks(slices);
    HC_ARRAY_FREE(&slices->facts);
    hc_trace_free(&slices->trace);
    hc_stock_drop(slices->stock);
}
