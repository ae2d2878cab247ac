/* What the encoder learns and the decoder reads, and the walk through the scores that both take. */
#ifndef CODECS_BINNED_MODEL_H
#define CODECS_BINNED_MODEL_H

#include "codecs/binned/techniques.h"
#include "codecs/codec.h"
#include "codecs/range.h"

/* Scores are numbered from 0 among those that occur. */
#define HC_MOST_SCORES 95
#define HC_SCORE_ROW 96
#define HC_MOST_STATES 256
#define HC_MOST_CLUSTERS 8
#define HC_CDF_BITS 15
/* The scores are cut into this many equal tracks that take turns, so that the CPU can overlap them. */
#define HC_TRACKS 4

/* The tables, in the order they are learned. Each maps a row and a column to a bin. */
typedef enum {
    HC_BINS_SINGLE,   /* a score, for the window */
    HC_BINS_NEAR,     /* the last score, and the one before */
    HC_BINS_HIDDEN,   /* the hidden state */
    HC_BINS_OLDER,    /* NEAR, two scores ago */
    HC_BINS_SIDE,     /* HIDDEN, OLDER */
    HC_BINS_POSITION, /* in the read */
    HC_BINS_PLACE,    /* the read's cluster, POSITION */
    HC_BINS_MIDDLE,   /* NEAR, SIDE */
    HC_BINS_TOP,      /* MIDDLE, PLACE */
    HC_BINS_COUNT
} hc_bins_id;

typedef struct {
    unsigned offset; /* in `bins` */
    unsigned stride; /* from one row to the next */
    unsigned most;   /* bins */
} hc_bins_shape;

#define HC_ALL_BINS (96 + 96 * 96 + 256 + 64 + 128 + 256 + 128 + 2048 + 2048)

HC_INLINE hc_bins_shape hc_bins_shape_of(hc_bins_id id) {
    static const hc_bins_shape shapes[HC_BINS_COUNT] = {{0, 0, 4},       {96, 96, 64},     {9312, 0, 16},
                                                        {9568, 0, 8},    {9632, 8, 32},    {9760, 0, 16},
                                                        {10016, 16, 16}, {10144, 32, 128}, {12192, 16, HC_MOST_STATES}};
    return shapes[id];
}

typedef struct {
    uint32_t counts[HC_SCORE_ROW];
    uint32_t until_update;
} hc_drift;

typedef struct {
    /* Stored. */
    unsigned scores;
    uint8_t letters[HC_SCORE_ROW];
    hc_hidden_state hidden;
    uint8_t first_hidden;
    bool adaptive;
    unsigned clusters;
    unsigned bin_counts[HC_BINS_COUNT];
    uint8_t bins[HC_ALL_BINS];
    uint16_t roots[HC_MOST_STATES][HC_SCORE_ROW]; /* the square root of each count, which is as precise as pays */
    uint8_t *read_clusters;

    /* Derived. */
    uint8_t next_hidden[256][HC_SCORE_ROW];
    int16_t bounds[HC_MOST_STATES][HC_SCORE_ROW]; /* one below where each score's share starts; then the last of all */
    hc_drift drifts[HC_MOST_STATES];
    const uint64_t *reads;
    size_t read_count;
} hc_binned_model;

/* The rows and columns that a table has in use. */
void hc_bins_extent(const hc_binned_model *model, hc_bins_id id, unsigned *rows, unsigned *columns);
void hc_binned_set_transitions(hc_binned_model *model);
void hc_binned_start_distributions(hc_binned_model *model);
void hc_binned_update(hc_binned_model *model, unsigned state);
/* Codes all that is stored. Whatever is decoded is safe to use. */
void hc_binned_code_model(hc_coder *coder, hc_binned_model *model);

/* Learns all from the scores, whose alphabet and reads are set. */
HC_MUST_CHECK hc_status hc_binned_learn(hc_binned_model *model, hc_bytes scores, hc_binned_techniques techniques,
                                        hc_error *error);

typedef struct {
    uint32_t last, second_last, hidden, near, second_near, position;
    uint32_t cluster;
    uint64_t left; /* of the read */
    size_t read;   /* the next */
} hc_walker;

/* A walker that starts at this score, with no past. */
hc_walker hc_walker_at(const hc_binned_model *model, uint64_t at);

HC_INLINE void hc_walker_start_read(const hc_binned_model *model, hc_walker *w) {
    while (!model->reads[w->read]) w->read++;
    *w = (hc_walker){.hidden = model->first_hidden,
                     .cluster = model->read_clusters[w->read],
                     .left = model->reads[w->read],
                     .read = w->read + 1};
}

/* Sets where each table is looked up for the next score, and returns its state. */
HC_INLINE unsigned hc_walker_look(const hc_binned_model *model, hc_walker *w, unsigned at[HC_BINS_COUNT]) {
#define HC_LOOK(id, row, column)                                                                                       \
    model->bins[at[id] = hc_bins_shape_of(id).offset + (row)*hc_bins_shape_of(id).stride + (column)]
    if (HC_UNLIKELY(!w->left)) hc_walker_start_read(model, w);
    at[HC_BINS_SINGLE] = w->last;
    unsigned near = HC_LOOK(HC_BINS_NEAR, w->last, w->second_last);
    unsigned hidden = HC_LOOK(HC_BINS_HIDDEN, 0, w->hidden), older = HC_LOOK(HC_BINS_OLDER, 0, w->second_near);
    unsigned side = HC_LOOK(HC_BINS_SIDE, hidden, older), position = HC_LOOK(HC_BINS_POSITION, 0, w->position);
    unsigned place = HC_LOOK(HC_BINS_PLACE, w->cluster, position), middle = HC_LOOK(HC_BINS_MIDDLE, near, side);
    w->second_near = w->near;
    w->near = near;
    return HC_LOOK(HC_BINS_TOP, middle, place);
#undef HC_LOOK
}

HC_INLINE void hc_walker_step(const hc_binned_model *model, hc_walker *w, unsigned score) {
    if (HC_LIKELY(w->position >= 2)) w->hidden = model->next_hidden[w->hidden][w->second_last];
    w->second_last = w->last;
    w->last = score;
    w->position += w->position < UINT8_MAX;
    w->left--;
}

HC_INLINE void hc_binned_adapt(hc_binned_model *model, unsigned state, unsigned score) {
    hc_drift *drift = &model->drifts[state];
    drift->counts[score] += 256;
    if (HC_UNLIKELY(--drift->until_update == 0)) hc_binned_update(model, state);
}

/* The twins of decode.h. They give numbered scores, and false if the stream ends early. */
bool hc_binned_decode_portable(hc_binned_model *model, hc_bytes coded, uint8_t *out, size_t count);
bool hc_binned_decode_avx2(hc_binned_model *model, hc_bytes coded, uint8_t *out, size_t count);

/* A state of rANS is kept from here up, and grows or shrinks by 16 bits. */
#define HC_RANS_LOW (UINT32_C(1) << 16)

/* Each track has this many scores, and the last also the few that are left over. */
HC_INLINE size_t hc_track_size(size_t count) { return count / HC_TRACKS; }

#endif
