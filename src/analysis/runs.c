#include "analysis/runs.h"

#include "analysis/letters.h"
#include "base/sort.h"
#include "diff/index.h"
#include "diff/rematch.h"
#include "fastx/residues.h"
#include "item/reference.h"
#include "shelf/cache.h"

#define MATCHED_AT_ONCE ((uint64_t)16 << 20)

/* From this symbol on, symbols and residues are in step again: after a hole, or in a new block or record. */
typedef struct {
    uint64_t symbol;
    uint64_t residue;
} seam;

typedef HC_ARRAY(seam) seams;

typedef struct {
    hc_sample *sample;
    hc_reference *reference;
    pthread_mutex_t *loading; /* that of the reference's handle */
    seams ours;               /* in the block in hand */
    seams theirs;
    uint64_t start; /* wanted of the reference, in residues */
    uint64_t end;
    uint64_t first_base; /* and in its source */
    uint64_t end_base;
    bool *skipped; /* NULL if no block may be */
    hc_runs *runs;
} mapper;

hc_status hc_check_pair(const hc_sample *sample, const hc_sample *reference, hc_error *error) {
    const hc_item *item = &sample->decoder->item, *other = &reference->decoder->item;
    if (sample->session->root == reference->session->root && item->reference == other->id) return HC_OK;
    return hc_fail(error, HC_ERR_ARGUMENT, "%s is not stored against %s", item->name, other->name);
}

/* Adds the seams of a block whose symbols count from `first`. */
static void add_seams(seams *list, const hc_sample *file, uint64_t residue, uint64_t first, uint64_t count,
                      hc_hole_view holes) {
    const hc_u64s *starts = &file->starts;
    size_t hole = 0, record = hc_lower_bound(starts->at, starts->count, sizeof *starts->at, residue);
    for (uint64_t symbol = first, step; symbol < first + count; symbol += step, residue += step) {
        for (; hole < holes.count && holes.at[hole].at == symbol; hole++) residue += holes.at[hole].length;
        while (record < starts->count && starts->at[record] <= residue) record++;
        HC_PUSH(list, (seam){symbol, residue});
        step = (hole < holes.count ? holes.at[hole].at : first + count) - symbol;
        if (record < starts->count) step = hc_min(step, starts->at[record] - residue);
    }
}

static hc_status list_reference_seams(mapper *m, const hc_sample *reference, const hc_source *source, hc_error *error) {
    const hc_decoder *decoder = reference->decoder;
    hc_part part;
    hc_hole_view holes;
    m->theirs.count = m->end_base = 0;
    m->first_base = UINT64_MAX;
    for (size_t i = 0; i < decoder->manifest.blocks.count && decoder->item.pooled; i++) {
        const hc_block_entry *block = &decoder->manifest.blocks.at[i];
        uint64_t count = !decoder->item.manifest_size ? decoder->item.pooled : block->bits == 2 ? block->symbols : 0;
        if (!count || block->first_residue >= m->end || block->first_residue + block->residues <= m->start) continue;
        if (!hc_source_part(source, 0, &part) ||
            !hc_part_holes(&part, block->first_base, block->first_base + count - 1, &holes))
            return hc_fail_damaged(error, "cache");
        add_seams(&m->theirs, reference, block->first_residue, block->first_base, count, holes);
        m->end_base = block->first_base + count;
    }
    /* Narrow the bases down from whole blocks to the seams around what is wanted. */
    for (size_t i = 0; i < m->theirs.count; i++) {
        seam here = m->theirs.at[i];
        uint64_t next = i + 1 < m->theirs.count ? m->theirs.at[i + 1].symbol : m->end_base;
        if (i == 0 || here.residue <= m->start)
            m->first_base = hc_min(here.symbol + (m->start - hc_min(m->start, here.residue)), next);
        if (here.residue + (next - here.symbol) < m->end) continue;
        m->end_base = here.symbol + (m->end - hc_min(m->end, here.residue));
        break;
    }
    return m->theirs.failed ? hc_fail_memory(error) : HC_OK;
}

static const seam *seam_at(const seams *list, uint64_t symbol) {
    return &list->at[hc_lower_bound(list->at, list->count, sizeof(seam), symbol + 1) - 1];
}

/* Adds a stretch of symbols as runs, cut at the seams of both, from its low end in the sample on. */
static void add_stretch(mapper *m, uint64_t at, uint64_t source, uint64_t length, bool reversed) {
    uint64_t low = hc_max(source, m->first_base), high = hc_min(source + length, m->end_base);
    if (low >= high) return;
    at += reversed ? source + length - high : low - source;
    for (uint64_t step; low < high; at += step) {
        const seam *ours = seam_at(&m->ours, at), *theirs = seam_at(&m->theirs, reversed ? high - 1 : low);
        step = high - low;
        if (ours + 1 < m->ours.at + m->ours.count) step = hc_min(step, ours[1].symbol - at);
        if (reversed) step = hc_min(step, high - theirs->symbol);
        if (!reversed && theirs + 1 < m->theirs.at + m->theirs.count) step = hc_min(step, theirs[1].symbol - low);
        uint64_t from = reversed ? high - step : low;
        if (reversed) {
            high -= step;
        } else {
            low += step;
        }
        HC_PUSH(m->runs,
                (hc_run){ours->residue + at - ours->symbol, theirs->residue + from - theirs->symbol, step, reversed});
    }
}

static void add_piece(mapper *m, const hc_alignment *alignment, const hc_piece *piece, uint64_t at) {
    uint64_t edge = piece->reversed ? piece->end : piece->start; /* where the next stretch begins */
    for (size_t i = 0; i <= piece->edit_count; i++) {
        hc_edit edit = {.at = piece->reversed ? piece->start : piece->end};
        if (i < piece->edit_count)
            edit = alignment->edits.at[piece->first_edit + (piece->reversed ? piece->edit_count - 1 - i : i)];
        if (i < piece->edit_count && edit.deleted == edit.inserted) continue;
        uint64_t start = piece->reversed ? edit.at + edit.deleted : edge, end = piece->reversed ? edge : edit.at;
        add_stretch(m, at, start, end - start, piece->reversed);
        at += end - start + edit.inserted;
        edge = piece->reversed ? edit.at : edit.at + edit.deleted;
    }
}

static hc_status add_pieces(mapper *m, const hc_alignment *alignment, hc_error *error) {
    if (m->ours.failed || m->theirs.failed) return hc_fail_memory(error);
    uint64_t at = 0;
    for (size_t i = 0; i < alignment->pieces.count; at += alignment->pieces.at[i++].length)
        if (!alignment->pieces.at[i].literal) add_piece(m, alignment, &alignment->pieces.at[i], at);
    return m->runs->failed ? hc_fail_memory(error) : HC_OK;
}

/* Judges by the skeleton. A stretch from the pool stands for about as much of the reference, beside its neighbours. */
static bool is_worth_decoding(const mapper *m, const hc_alignment *alignment, uint64_t pool_start) {
    uint64_t longest = 0, stretch = 0, distance = UINT64_MAX;
    for (size_t i = 0; i < alignment->pieces.count; i++) {
        const hc_piece *piece = &alignment->pieces.at[i];
        if (piece->literal) continue;
        stretch = piece->start < pool_start ? 0 : stretch + piece->end - piece->start;
        longest = hc_max(longest, stretch);
        if (!stretch)
            distance = hc_min(distance, hc_max(piece->start, m->end_base) - m->end_base +
                                            hc_max(m->first_base, piece->end) - piece->end);
    }
    if (distance <= longest) return true;
    if (longest && m->skipped) *m->skipped = true;
    return longest && !m->skipped;
}

/* Of the threads that share a reference's handle, the first makes what the cache lacks, and the others map that. */
static hc_status load_reference(const mapper *m, bool indexed, hc_error *error) {
    pthread_mutex_lock(m->loading);
    hc_status status = hc_reference_load(m->reference, indexed, error);
    pthread_mutex_unlock(m->loading);
    return status;
}

static hc_status leave_the_pool(const mapper *m, hc_block *block, uint64_t pool_start, hc_error *error) {
    const hc_decoder *decoder = m->sample->decoder;
    hc_alignment *alignment = &block->script.alignment;
    bool uses_pool = false;
    if (block->descriptor.placement == HC_PLACED_LANE)
        HC_TRY(hc_trace_to_alignment(&block->trace, decoder->item.id, alignment, error));
    for (size_t i = 0; i < alignment->pieces.count; i++) {
        hc_piece *piece = &alignment->pieces.at[i];
        piece->pooled = !piece->literal && piece->start >= pool_start;
        uses_pool |= piece->pooled;
    }
    if (!uses_pool) return HC_OK;
    HC_TRY(load_reference(m, true, error));
    hc_search search = {decoder->store->cpu, &m->reference->basis.source,
                        hc_bases_strand(&block->streams.sequence.symbols), true};
    return hc_rematch(&search, &block->route, alignment, error);
}

/* Its lowest two bits are 0 to 3 for A, C, G and T in either case. An N gets a base that follows from its place and
 * looks random, so that a run of them is no repeat. */
static uint64_t base_of(uint64_t letter, uint64_t at) {
    return letter == 'N' || letter == 'n' ? hc_scatter(at * at, 2) : (letter >> 1) ^ (letter >> 2);
}

/* Appends the bases of residues that start at `at` in their file, and the seams between the two. A gap is left out.
 * What else is not a base becomes one that matches no more than by chance. */
static void add_bases(const hc_sample *file, uint64_t at, hc_bytes residues, hc_bases *bases, seams *list) {
    const hc_u64s *starts = &file->starts;
    size_t record = hc_lower_bound(starts->at, starts->count, sizeof *starts->at, at);
    for (size_t i = 0; i < residues.size; i++, at++) {
        if (hc_is_gap(residues.data[i])) continue;
        const seam *last = list->count ? &list->at[list->count - 1] : NULL;
        bool in_step = last && at - last->residue == bases->count - last->symbol;
        for (; record < starts->count && starts->at[record] <= at; record++) in_step = false;
        if (!in_step) HC_PUSH(list, (seam){bases->count, at});
        hc_bases_put(bases, base_of(residues.data[i], at), 1);
    }
}

/* `bases` are those that the mapper's own seams speak of. */
static hc_status match_bases(mapper *m, const hc_source *source, const hc_bases *bases, hc_error *error) {
    HC_TRY(hc_buffer_status(&bases->bytes, error));
    if (!bases->count) return HC_OK;
    hc_route route = {0};
    hc_alignment alignment = {0};
    hc_search search = {m->sample->session->cpu, source, hc_bases_strand(bases), true};
    hc_status status = hc_match(&search, &route, &alignment, error);
    if (status == HC_OK) status = add_pieces(m, &alignment, error);
    hc_route_free(&route);
    hc_alignment_free(&alignment);
    return status;
}

/* For a block that was stored without an alignment, as one is that is thick with gaps or ambiguous letters. */
static hc_status match_block(mapper *m, const hc_job *job, hc_error *error) {
    const hc_decoder *decoder = m->sample->decoder;
    HC_TRY(load_reference(m, true, error));
    const hc_streams *streams = &job->block.streams;
    hc_buffer *residues = &m->sample->residues;
    if (!hc_buffer_resize(residues, job->entry.residues)) return hc_fail_memory(error);
    hc_spell_residues(decoder->store->cpu, streams->alphabet, &streams->sequence, 0, residues->size, residues->data);

    hc_bases bases = {0};
    m->ours.count = 0;
    add_bases(m->sample, job->entry.first_residue, hc_buffer_bytes(residues), &bases, &m->ours);
    hc_status status = match_bases(m, &m->reference->basis.source, &bases, error);
    hc_buffer_free(&bases.bytes);
    return status;
}

/* A lane's alignment goes around each hole, or lays it over bases of the reference, whereas a gap stands for nothing.
 */
static bool has_gaps_in_lane(const hc_block *block) {
    const hc_holes *holes = &block->streams.sequence.holes;
    for (size_t i = 0; block->descriptor.placement == HC_PLACED_LANE && i < holes->count; i++)
        if (hc_is_gap((uint8_t)holes->at[i].letter)) return true;
    return false;
}

static hc_status map_block(mapper *m, size_t index, hc_error *error) {
    hc_decoder *decoder = m->sample->decoder;
    uint64_t pool_start = m->reference->basis.source.size;
    hc_block *block;
    if (!decoder->manifest.blocks.at[index].residues) return HC_OK;
    HC_TRY(hc_decoder_outline(decoder, index, HC_OUTLINE_SKELETON, &block, error));
    bool aligned = block->descriptor.placement >= HC_PLACED_SOURCE;
    if (!aligned && m->skipped && hc_alphabet_bits(block->descriptor.alphabet) == 2) {
        *m->skipped = true;
        return HC_OK;
    }
    if (aligned && !is_worth_decoding(m, &block->script.alignment, pool_start)) return HC_OK;
    hc_job *job;
    HC_TRY(hc_decoder_block(decoder, index, &job, error));
    if (!aligned || has_gaps_in_lane(&job->block)) return match_block(m, job, error);
    HC_TRY(leave_the_pool(m, &job->block, pool_start, error));

    const hc_sequence *sequence = &job->block.streams.sequence;
    const hc_alignment *alignment = &job->block.script.alignment;
    m->ours.count = 0;
    add_seams(&m->ours, m->sample, job->entry.first_residue, 0, sequence->symbols.count,
              (hc_hole_view){sequence->holes.at, sequence->holes.count});
    return add_pieces(m, alignment, error);
}

static hc_status map_blocks(mapper *m, const hc_sample *reference, hc_error *error) {
    hc_decoder *decoder = m->sample->decoder;
    size_t count = decoder->manifest.blocks.count;
    HC_TRY(hc_reference_of(decoder->store, decoder->item.reference, &m->reference, error));
    HC_TRY(load_reference(m, false, error));
    HC_TRY(list_reference_seams(m, reference, &m->reference->basis.source, error));
    for (size_t i = 0; i < count && m->first_base < m->end_base; i++) {
        hc_progress progress = {"aligning", decoder->item.name, decoder->item.size / count * i, decoder->item.size};
        if (!m->skipped) HC_TRY(hc_report_progress(decoder->store, progress, error));
        HC_TRY(map_block(m, i, error));
    }
    return HC_OK;
}

/* No alignment leads into a block of the reference that is thick with gaps or ambiguous letters. */
static bool is_in_the_source(const hc_sample *reference, uint64_t start, uint64_t end) {
    const hc_decoder *decoder = reference->decoder;
    for (size_t i = 0; i < decoder->manifest.blocks.count; i++) {
        const hc_block_entry *block = &decoder->manifest.blocks.at[i];
        bool has_bases = decoder->item.manifest_size ? block->bits == 2 || !block->symbols : decoder->item.pooled > 0;
        if (!has_bases && block->first_residue < end && block->first_residue + block->residues > start) return false;
    }
    return true;
}

hc_status hc_find_runs(hc_sample *sample, hc_sample *reference, uint64_t start, uint64_t end, bool *skipped,
                       hc_runs *runs, hc_error *error) {
    if (skipped) *skipped = false;
    if (!is_in_the_source(reference, start, end))
        return hc_match_stretches(sample, reference, (hc_run){0, start, sample->decoder->item.residues, false}, end,
                                  runs, error);
    mapper m = {
        .sample = sample, .loading = &reference->mutex, .start = start, .end = end, .skipped = skipped, .runs = runs};
    size_t before = runs->count;
    hc_sample_enter(sample);
    hc_status status = map_blocks(&m, reference, error);
    for (unsigned attempt = 0; attempt < HC_HEAL_ATTEMPTS && m.reference && hc_segment_damaged(&m.reference->segment);
         attempt++) {
        runs->count = before;
        status = map_blocks(&m, reference, error);
    }
    HC_ARRAY_FREE(&m.ours);
    HC_ARRAY_FREE(&m.theirs);
    return hc_sample_leave(sample, status, error);
}

/* Replaces the bases and their seams. */
static hc_status read_bases(hc_sample *file, uint64_t start, uint64_t end, hc_bases *bases, seams *list,
                            hc_error *error) {
    char residues[4096];
    hc_bases_clear(bases);
    list->count = 0;
    for (uint64_t at = start, count; at < end; at += count) {
        count = hc_min(sizeof residues, end - at);
        HC_TRY(hc_sample_read(file, at, at + count, residues, error));
        add_bases(file, at, (hc_bytes){(const uint8_t *)residues, count}, bases, list);
    }
    return hc_buffer_status(&bases->bytes, error);
}

hc_status hc_match_stretches(hc_sample *sample, hc_sample *reference, hc_run shape, uint64_t end, hc_runs *runs,
                             hc_error *error) {
    hc_bases ours = {0}, theirs = {0};
    hc_borrowed_segment own = {0};
    hc_image *index;
    mapper m = {.sample = sample, .runs = runs};
    hc_status status = read_bases(reference, shape.reference, end, &theirs, &m.theirs, error);
    m.end_base = theirs.count;
    if (status == HC_OK && theirs.count) {
        hc_segment_borrow(&own, hc_bases_strand(&theirs));
        status = hc_index_build(&own.segment, NULL, &(hc_image_place){0}, &index, error);
        if (status == HC_OK && !hc_index_attach(&own.segment, index)) status = hc_fail_memory(error);
    }
    for (uint64_t done = 0; done < shape.length && theirs.count && status == HC_OK; done += MATCHED_AT_ONCE) {
        uint64_t at = shape.sample + done;
        status = read_bases(sample, at, at + hc_min(shape.length - done, MATCHED_AT_ONCE), &ours, &m.ours, error);
        if (status == HC_OK) status = match_bases(&m, &(hc_source){&own.segment, 1, theirs.count}, &ours, error);
    }
    hc_index_free(own.segment.index);
    hc_buffer_free(&ours.bytes);
    hc_buffer_free(&theirs.bytes);
    HC_ARRAY_FREE(&m.ours);
    HC_ARRAY_FREE(&m.theirs);
    return status;
}
