/* The tiles codec: the encoder's steps in order, and the decoder of a whole stream. */
#include "codecs/table.h"
#include "codecs/tiles/match.h"
#include "codecs/tiles/train.h"

/* No model saves its first byte on fewer bases. */
#define FEWEST_TO_MODEL 100
/* The checks may take one part in so many of the coded size. */
#define CHECK_SHARE 1000
/* What a thread takes on at a time. */
#define JOB_STRIPS 64
#define JOB_BASES (UINT64_C(16) * HC_TILE_BASES)

typedef struct {
    hc_tile_head head;
    hc_strand bases;
    hc_bases literals;
    hc_buffer scripts;
    hc_tile_model model;
    hc_bit_writer written_model, written_head;
    hc_classifier classifier;
    uint64_t *steps;
    size_t job_count;
    hc_buffer *jobs; /* the coded strips of each */
} encoder;

/* Leaves each strip's size where its end belongs. */
static void encode_job(void *user, size_t job) {
    encoder *e = user;
    hc_buffer out = {0};
    for (size_t strip = job * JOB_STRIPS; strip < hc_min((job + 1) * JOB_STRIPS, e->head.strip_count); strip++) {
        hc_strip_plan plan;
        size_t before = out.size;
        (void)hc_classify(&e->classifier, hc_bases_strand(&e->literals), strip, &plan);
        hc_strip_encode(&e->model, e->steps, &plan, e->literals.bytes.data + strip * HC_STRIP_BYTES, &out);
        e->head.strips[strip + 1] = (uint32_t)(out.size - before);
    }
    e->jobs[job] = out;
}

static hc_status encode_strips(encoder *e, hc_workers *workers, hc_error *error) {
    HC_TRY(hc_tile_model_train(hc_bases_strand(&e->literals), workers, &e->model, &e->written_model, error));
    HC_TRY(hc_classifier_make(&e->classifier, &e->model, error));
    size_t count = hc_divide_up(e->head.strip_count, JOB_STRIPS);
    e->steps = hc_strip_steps(&e->model);
    e->jobs = calloc(count, sizeof *e->jobs);
    if (!e->steps || !e->jobs) return hc_fail_memory(error);
    e->job_count = count;
    hc_workers_for(workers, count, encode_job, e);
    for (size_t i = 0; i < count; i++) HC_TRY(hc_buffer_status(&e->jobs[i], error));
    for (size_t i = 0; i < e->head.strip_count; i++) e->head.strips[i + 1] += e->head.strips[i];
    return HC_OK;
}

static hc_status write_stream(encoder *e, hc_buffer *out, hc_error *error) {
    hc_tile_head *head = &e->head;
    uint64_t body = e->scripts.size + head->strips[head->strip_count];
    if (head->count >= HC_TILE_BASES)
        head->check_bytes = (unsigned)hc_min(body / CHECK_SHARE / head->tile_count, HC_MOST_CHECK_BYTES);
    for (size_t i = 0; head->check_bytes && i < head->tile_count; i++)
        head->tiles[i].check = hc_tile_check(head, i, e->bases.data + i * HC_TILE_BYTES);
    hc_head_write(head, &e->written_head);
    hc_put_written(&e->written_head, &e->written_model);
    HC_TRY(hc_buffer_status(&e->written_head.bytes, error));

    hc_buffer_put_sized(out, hc_bits_written(&e->written_head));
    hc_buffer_append(out, e->scripts.data, e->scripts.size);
    for (size_t i = 0; i < e->job_count; i++) hc_buffer_append(out, e->jobs[i].data, e->jobs[i].size);
    return hc_buffer_status(out, error);
}

static hc_status encode_tiles(const hc_codec_context *context, hc_symbols symbols, hc_buffer *out, hc_error *error) {
    encoder e = {.bases = {symbols.data, symbols.count, false}};
    hc_status status = hc_tiles_match(context->cpu, e.bases, &e.head, &e.literals, &e.scripts, error);
    if (status == HC_OK) status = encode_strips(&e, context->workers, error);
    if (status == HC_OK) status = write_stream(&e, out, error);

    for (size_t i = 0; i < e.job_count; i++) hc_buffer_free(&e.jobs[i]);
    hc_buffer *buffers[] = {&e.literals.bytes, &e.scripts, &e.written_model.bytes, &e.written_head.bytes};
    for (size_t i = 0; i < HC_COUNT_OF(buffers); i++) hc_buffer_free(buffers[i]);
    free(e.jobs);
    free(e.steps);
    free(e.classifier.costs);
    free(e.model.rows);
    hc_head_free(&e.head);
    return status;
}

static hc_status encode(const hc_codec_context *context, hc_symbols symbols, hc_buffer *out, hc_error *error) {
    size_t start = out->size, plain = hc_packed_size(symbols.count);
    if (symbols.count >= FEWEST_TO_MODEL) {
        HC_TRY(encode_tiles(context, symbols, out, error));
        if (out->size - start < plain) return HC_OK;
    }
    out->size = start;
    hc_buffer_append(out, symbols.data, plain);
    return hc_buffer_status(out, error);
}

typedef struct {
    hc_tiles *tiles;
    uint64_t count;
    uint8_t *out;
    pthread_mutex_t lock; /* over the rest */
    size_t failed_job;    /* the first, so that the message does not depend on threads */
    hc_status status;
    hc_error *error;
} decoder;

static hc_status read_memory(void *user, uint64_t offset, size_t size, uint8_t *out, hc_error *error) {
    (void)error;
    memcpy(out, ((const hc_bytes *)user)->data + offset, size);
    return HC_OK;
}

static void decode_job(void *user, size_t job) {
    decoder *d = user;
    uint64_t start = job * JOB_BASES;
    hc_bases bases = {0};
    hc_error error;
    hc_status status = hc_tiles_read(d->tiles, start, hc_min(JOB_BASES, d->count - start), &bases, &error);
    if (status == HC_OK) memcpy(d->out + start / 4, bases.bytes.data, bases.bytes.size);
    hc_buffer_free(&bases.bytes);
    if (status == HC_OK) return;
    pthread_mutex_lock(&d->lock);
    if (job < d->failed_job) {
        d->failed_job = job;
        d->status = status;
        if (d->error) *d->error = error;
    }
    pthread_mutex_unlock(&d->lock);
}

static hc_status decode(const hc_codec_context *context, hc_bytes coded, uint64_t count, unsigned bits, uint8_t *out,
                        hc_error *error) {
    (void)bits;
    decoder d = {NULL, count, out, PTHREAD_MUTEX_INITIALIZER, SIZE_MAX, HC_OK, error};
    HC_TRY(hc_tiles_open(&d.tiles, context->cpu, (hc_coded_source){read_memory, &coded, coded.size}, count, error));
    hc_workers_for(context->workers, hc_divide_up(count, JOB_BASES), decode_job, &d);
    hc_tiles_close(d.tiles);
    pthread_mutex_destroy(&d.lock);
    return d.status;
}

const hc_codec hc_codec_tiles = {HC_CODEC_TILES, "tiles", 2, encode, decode};
