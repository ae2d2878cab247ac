#include "ops/slices.h"

#include "fastx/residues.h"
#include "lane/restore.h"

/* One who reads this often will come back for the rest of a stretch. */
#define FIRST_USES 8
#define STOCK_SLICE ((uint64_t)16 << 10)
/* A stock keeps all that it has decoded, so it is opened afresh after this many bases. */
#define MOST_STOCKED ((uint64_t)256 << 20)

typedef struct {
    hc_slices *slices;
    hc_decoder *decoder;
    size_t index; /* of the block */
    const hc_block_entry *entry;
    uint64_t at; /* within it */
    uint64_t until;
    hc_slice *slice;
} request;

static hc_status from_block(const request *r, hc_error *error) {
    hc_job *job;
    HC_TRY(hc_decoder_block(r->decoder, r->index, &job, error));
    hc_streams *streams = &job->block.streams;
    hc_sequence spare = r->slice->sequence;
    *r->slice = (hc_slice){0, r->entry->residues, 0, streams->alphabet, streams->sequence};
    streams->sequence = spare;
    return HC_OK;
}

static hc_status from_lane(const request *r, hc_block *block, hc_error *error) {
    hc_slice *slice = r->slice;
    hc_family *family;
    hc_lane *lane;
    HC_TRY(hc_family_take(r->decoder->store, r->decoder->item.reference, &family, error));
    hc_status status = hc_lane_of(family, r->decoder->item.id, &lane, error);
    if (status == HC_OK)
        status = hc_lane_stretch(lane, r->index, r->entry->residues, r->at, r->until, &block->trace, &slice->start,
                                 &slice->sequence, error);
    hc_family_drop(family);
    HC_TRY(status);
    if (block->descriptor.flagged) hc_sequence_set_case(&slice->sequence, true);
    slice->alphabet = block->descriptor.alphabet;
    slice->end = slice->start + hc_count_residues(&slice->sequence);
    return hc_sequence_status(&slice->sequence, error);
}

/* Gives the slice the holes among its residues, and returns the first of its symbols and through *end the one after. */
static uint64_t take_holes(const hc_sequence *block, hc_slice *slice, uint64_t *end) {
    uint64_t before = 0, within = 0, skipped = 0;
    for (size_t i = 0; i < block->holes.count; skipped += block->holes.at[i++].length) {
        hc_hole hole = block->holes.at[i];
        uint64_t start = hole.at + skipped, stop = hc_min(start + hole.length, slice->end);
        if (start >= slice->end) break;
        before += hc_min(stop, slice->start) - hc_min(start, slice->start);
        start = hc_max(start, slice->start);
        if (start >= stop) continue;
        HC_PUSH(&slice->sequence.holes,
                (hc_hole){start - slice->start - within, (uint32_t)(stop - start), hole.letter});
        within += stop - start;
    }
    *end = slice->end - before - within;
    return slice->start - before;
}

static hc_status from_stock(const request *r, const hc_stock_block *block, hc_error *error) {
    hc_slice *slice = r->slice;
    hc_sequence cased = {.toggles = block->sequence.toggles};
    hc_strand bases;
    if (hc_count_residues(&block->sequence) != r->entry->residues) return hc_fail_damaged(error, "block");
    hc_sequence_clear(&slice->sequence);
    slice->alphabet = block->alphabet;
    slice->start = r->at - r->at % STOCK_SLICE;
    slice->end = hc_min(slice->start + STOCK_SLICE, r->entry->residues);
    uint64_t end, start = take_holes(&block->sequence, slice, &end);
    if (start < end) {
        HC_TRY(hc_stock_bases(r->slices->stock, block->first_base + start, block->first_base + end, &bases, error));
        hc_bases_copy(r->decoder->store->cpu, &slice->sequence.symbols, bases, block->first_base + start, end - start);
        hc_sequence_copy_marks(&slice->sequence, 0, &cased, start, end);
    }
    return hc_sequence_status(&slice->sequence, error);
}

static hc_status try_stock(const request *r, hc_error *error) {
    hc_slices *slices = r->slices;
    const hc_stock_block *block;
    if ((slices->stocked += 4 * STOCK_SLICE) > MOST_STOCKED) {
        hc_stock_drop(slices->stock);
        slices->stock = NULL;
        slices->stocked = 0;
    }
    if (!slices->stock) HC_TRY(hc_stock_of_body(&slices->stock, r->decoder->store, &r->decoder->item, error));
    HC_TRY(hc_stock_block_at(slices->stock, r->entry->first_base, &block, error));
    return block->checked ? from_stock(r, block, error) : from_block(r, error);
}

static hc_status decode(const request *r, hc_error *error) {
    const hc_item *item = &r->decoder->item;
    hc_block *block;
    HC_TRY(hc_decoder_outline(r->decoder, r->index, HC_OUTLINE_DESCRIPTOR, &block, error));
    const hc_descriptor *descriptor = &block->descriptor;
    if (descriptor->placement == HC_PLACED_LANE && hc_item_has_lane(item) && !item->joined &&
        !descriptor->streams[HC_STREAM_CASE].present)
        return from_lane(r, block, error);
    bool large = hc_max(r->entry->symbols, descriptor->streams[HC_STREAM_NUC].count) > 8 * STOCK_SLICE;
    return !item->reference && large && hc_alphabet_bits(descriptor->alphabet) == 2 ? try_stock(r, error)
                                                                                    : from_block(r, error);
}

hc_status hc_slice_at(hc_slices *slices, hc_decoder *decoder, uint64_t at, uint64_t until, const hc_slice **slice,
                      hc_error *error) {
    hc_slice *oldest = slices->kept;
    for (hc_slice *kept = oldest; kept < slices->kept + HC_KEPT_SLICES; kept++) {
        if (kept->last_used < oldest->last_used) oldest = kept;
        if (!kept->last_used || at < kept->start || at >= kept->end) continue;
        kept->last_used = ++slices->clock;
        *slice = kept;
        return HC_OK;
    }
    const hc_manifest *manifest = &decoder->manifest;
    size_t index = hc_lower_bound(manifest->blocks.at, manifest->blocks.count, sizeof(hc_block_entry), at + 1) - 1;
    const hc_block_entry *entry = &manifest->blocks.at[index];
    oldest->last_used = 0;
    HC_TRY(decode(&(request){slices, decoder, index, entry, at - entry->first_residue,
                             slices->clock > FIRST_USES ? UINT64_MAX : until - entry->first_residue, oldest},
                  error));
    oldest->start += entry->first_residue;
    oldest->end += entry->first_residue;
    if (at < oldest->start || at >= oldest->end) return hc_fail_damaged(error, "block");
    oldest->last_used = ++slices->clock;
    *slice = oldest;
    return HC_OK;
}

void hc_slices_free(hc_slices *slices) {
    for (size_t i = 0; i < HC_KEPT_SLICES; i++) hc_sequence_free(&slices->kept[i].sequence);
    hc_stock_drop(slices->stock);
}
