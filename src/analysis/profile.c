/* Each stream's stored bytes are spread over the residues that they stand for: a lane's or a script's by the rough
 * price of each piece and edit, and the others' evenly. So the whole is exact, and a small window is an estimate. */
#include "analysis/weights.h"
#include "ops/sample.h"

typedef struct {
    hc_sample *sample;
    uint64_t window;
    hc_window_fn report;
    void *user;
    int stopped;             /* what the callback gave */
    HC_ARRAY(float) symbols; /* the bits of each, in the block in hand */
    double shared;           /* the bits a residue of what no block accounts for */
    hc_lane_rates rates;

    /* The window that is filling. */
    uint64_t record;
    uint64_t start, at; /* among the file's residues */
    double bits;
} profiler;

/* Edits must be asked about in order, since it moves `sites` on. */
static bool is_known(hc_sites *sites, unsigned lanes, const hc_edit *edit, const uint8_t *inserts) {
    for (; sites->count; sites->at++, sites->count--) {
        int order = hc_edit_compare(&sites->at->edit, sites->inserts, edit, inserts);
        if (order >= 0) return order == 0 && (sites->at->carriers & hc_low_bits(lanes));
    }
    return false;
}

/* Adds the weights of a piece that starts at `at`, and returns their sum. */
static double weigh_piece(profiler *p, const hc_alignment *alignment, const hc_piece *piece, uint64_t at) {
    const hc_panel_view *panel = &p->sample->decoder->context.basis->panel;
    hc_projector projector = hc_projector_of(alignment, piece, at);
    hc_sites sites;
    double sum = HC_PIECE_WEIGHT;
    p->symbols.at[hc_min(at, p->symbols.count - 1)] += HC_PIECE_WEIGHT;
    if (piece->literal || !hc_panel_sites(panel, piece->start, piece->end, &sites)) return sum;
    for (uint64_t i = 0, last = piece->start; i < piece->edit_count; i++) {
        const hc_edit *edit = &alignment->edits.at[piece->first_edit + i];
        float bits = HC_KNOWN_WEIGHT;
        if (!is_known(&sites, panel->lanes, edit, alignment->inserts.data)) {
            bits = hc_new_weight(edit->at - last, edit->inserted);
            last = edit->at;
        }
        p->symbols.at[hc_min(hc_project(&projector, edit->at), p->symbols.count - 1)] += bits;
        sum += bits;
    }
    return sum;
}

static void spread_script(profiler *p, const hc_block *block) {
    const hc_alignment *alignment = &block->script.alignment;
    const hc_stream_entry *streams = block->descriptor.streams;
    uint64_t apart = streams[HC_STREAM_LITERALS].size, literals = block->script.literals, at = 0;
    /* A guided stream holds substitutions too. */
    if (block->script.guided) apart = hc_min(apart, literals / 4);
    uint64_t in_script = streams[HC_STREAM_NUC].size + streams[HC_STREAM_LITERALS].size - apart;
    double sum = apart ? 0 : 2.0 * (double)literals;
    for (size_t i = 0; i < alignment->pieces.count; at += alignment->pieces.at[i++].length)
        sum += weigh_piece(p, alignment, &alignment->pieces.at[i], at);
    float scale = (float)(8.0 * (double)in_script / sum);
    float literal_bits = apart ? (float)(8.0 * (double)apart / (double)literals) : 2 * scale;
    at = 0;
    for (size_t i = 0; i < alignment->pieces.count; i++) {
        const hc_piece *piece = &alignment->pieces.at[i];
        float own = piece->literal && !hc_piece_is_run(piece) ? literal_bits : 0;
        for (uint64_t end = at + piece->length; at < end; at++) p->symbols.at[at] = p->symbols.at[at] * scale + own;
    }
}

/* Takes the next residues: each costs `even`, and unless `own` is NULL its own bits too. */
static void advance(profiler *p, uint64_t count, double even, const float *own) {
    const uint64_t *starts = p->sample->starts.at;
    for (uint64_t end = p->at + count, step; p->at < end && !p->stopped; own = own ? own + step : NULL) {
        while (starts[p->record + 1] <= p->at) p->record++;
        bool named = p->at >= starts[0];
        uint64_t stop = named ? p->start + hc_min(p->window, starts[p->record + 1] - p->start) : starts[0];
        step = hc_min(stop, end) - p->at;
        p->bits += even * (double)step;
        for (uint64_t i = 0; own && i < step; i++) p->bits += own[i];
        p->at += step;
        if (p->at < stop) continue;
        hc_region region = {p->record, p->start - starts[p->record], stop - starts[p->record], false};
        if (named) p->stopped = p->report(p->user, &region, p->bits);
        p->start = stop;
        p->bits = 0;
    }
}

static hc_status profile_block(profiler *p, const hc_job *job, hc_error *error) {
    const hc_block *block = &job->block;
    const hc_sequence *sequence = &block->streams.sequence;
    const hc_stream_entry *streams = block->descriptor.streams;
    uint64_t count = sequence->symbols.count,
             for_symbols = streams[HC_STREAM_NUC].size + streams[HC_STREAM_LITERALS].size;
    double bytes = (double)for_symbols,
           even = p->shared + 8.0 * (double)(job->entry.size - for_symbols) / (double)hc_max(job->entry.residues, 1);
    if (job->entry.in_slab) {
        const hc_slab_entry *slab = &p->sample->decoder->manifest.slabs.at[job->entry.slab];
        bytes = (double)slab->size * (double)sequence->symbols.bytes.size / (double)slab->bytes;
    }
    bool scripted = block->descriptor.placement == HC_PLACED_SOURCE && count;
    p->symbols.count = 0;
    if (!HC_RESERVE(&p->symbols, count)) return hc_fail_memory(error);
    for (; p->symbols.count < count; p->symbols.count++)
        p->symbols.at[p->symbols.count] = scripted ? 0 : (float)(8 * bytes / (double)count);
    if (scripted) spread_script(p, block);
    if (block->descriptor.placement == HC_PLACED_LANE)
        HC_TRY(hc_spread_lane(p->sample->session, &p->sample->decoder->item, &block->trace, p->rates, p->symbols.at,
                              count, error));

    uint64_t at = 0;
    for (size_t i = 0; i <= sequence->holes.count; i++) {
        hc_hole hole = i < sequence->holes.count ? sequence->holes.at[i] : (hc_hole){count, 0, 0};
        advance(p, hole.at - at, even, p->symbols.at + at);
        advance(p, hole.length, even, NULL);
        at = hole.at;
    }
    return p->stopped ? hc_fail_system(error, p->stopped, "cannot write the output") : HC_OK;
}

hc_status hc_sample_profile(hc_sample *sample, uint64_t window, hc_window_fn report, void *user, hc_error *error) {
    if (!window) return hc_fail(error, HC_ERR_ARGUMENT, "a window must have at least one residue");
    hc_decoder *decoder = sample->decoder;
    profiler p = {.sample = sample, .window = window, .report = report, .user = user};
    hc_sample_enter(sample);
    hc_status status = hc_rate_lane(sample->session, &decoder->item, &p.rates, error);
    p.shared = (8.0 * (double)decoder->item.manifest_size + p.rates.rest) / (double)hc_max(decoder->item.residues, 1);
    for (size_t i = 0; i < decoder->manifest.blocks.count && status == HC_OK && hc_sample_record_count(sample); i++) {
        hc_job *job;
        status = hc_report_progress(decoder->store,
                                    (hc_progress){"reading", decoder->item.name, p.at, decoder->item.residues}, error);
        if (status == HC_OK) status = hc_decoder_block(decoder, i, &job, error);
        if (status == HC_OK) status = profile_block(&p, job, error);
    }
    HC_ARRAY_FREE(&p.symbols);
    return hc_sample_leave(sample, status, error);
}
