/* The stream is the plan (parts as a varint, chunks as a byte), the private model if there is one, the sizes of all
 * chunks but the last, and then the chunks. */
#include "base/reader.h"
#include "codecs/neural/engine.h"

/* What a chunk codes stays out of the shared tables until the round ends, so short inputs have short rounds. */
#define FEWEST_ROUNDS 64
#define SHORTEST_ROUND 1024
#define MOST_PRIMING ((uint64_t)1 << 20)
#define MOST_TRAINING ((uint64_t)16 << 20)

typedef struct {
    const hc_codec_context *context;
    const hc_neural_kernel *kernel;
    hc_neural_job job;
    hc_chunk *chunks;
    size_t count;
} engine;

static void run_chunk(void *context, size_t index) {
    engine *e = context;
    hc_chunk *chunk = &e->chunks[index];
    uint64_t length = chunk->round.end - chunk->round.start;
    if (!length) return;
    memcpy(chunk->recent, e->job.memory.bases + (chunk->round.start - HC_MARGIN) / 4,
           hc_packed_size(length + 2 * (uint64_t)HC_MARGIN));
    e->kernel->code_round(&e->job, chunk);
    hc_meter_add(e->context->meter, length);
}

/* With passing, each chunk starts a round after the one before it, from the model of those that have begun. */
static hc_status run_rounds(engine *e, hc_error *error) {
    hc_memory *memory = &e->job.memory;
    uint64_t share = 4 * hc_divide_up(memory->end - e->job.first, 4 * hc_max(e->count, 1));
    uint64_t length = 4 * (hc_min(hc_max(share / FEWEST_ROUNDS, SHORTEST_ROUND), HC_LONGEST_ROUND) / 4);
    bool passing = e->job.parts & HC_PART_PASSING && e->count > 1;
    for (size_t i = 0; i < e->count; i++) e->chunks[i].round.end = hc_min(e->job.first + i * share, memory->end);
    for (uint64_t round = 0, done = e->job.first;; round++) {
        size_t begun = passing ? hc_min(round + 1, e->count) : e->count;
        hc_places stretches[HC_MOST_CHUNKS];
        for (size_t i = 0; i < begun; i++) {
            hc_places *places = &e->chunks[i].round;
            uint64_t end = hc_min(e->job.first + (i + 1) * share, memory->end);
            stretches[i] = *places = (hc_places){places->end, hc_min(places->end + length, end)};
            e->chunks[i].experience = passing ? done - e->job.first : round * length;
        }
        hc_workers_for(e->context->workers, begun, run_chunk, e);
        if (hc_meter_stopped(e->context->meter)) return hc_fail(error, HC_ERR_CANCELLED, "cancelled");
        for (size_t i = 0; i < begun; i++) {
            uint64_t count = stretches[i].end - stretches[i].start;
            memcpy(memory->bases + stretches[i].start / 4, e->chunks[i].recent + HC_MARGIN / 4, hc_packed_size(count));
            done += count;
        }
        if (done == memory->end) return HC_OK;
        hc_memory_absorb(memory, e->context->workers, stretches, begun);
        if (passing) e->kernel->pass(e->chunks, begun, hc_min(begun + 1, e->count));
    }
}

static hc_status start_engine(engine *e, hc_neural_plan plan, hc_neural_help help, uint64_t count, hc_error *error) {
    hc_neural_job *job = &e->job;
    hc_strand known = {help.known.data, help.known.count / 4 * 4, false};
    if (count + known.count > HC_MOST_NEURAL_BASES)
        return hc_fail(error, HC_ERR_LIMIT, "a neural codec takes at most 2^30 bases at once");
    job->parts = plan.parts;
    job->guides = help.guides;
    job->first = HC_MARGIN + known.count;
    if (!hc_memory_start(&job->memory, job->first + count, plan.parts)) return hc_fail_memory(error);
    if (!(e->chunks = calloc(plan.chunks, sizeof *e->chunks))) return hc_fail_memory(error);
    for (; e->count < plan.chunks; e->count++)
        if (!(e->chunks[e->count].model = e->kernel->create(job))) return hc_fail_memory(error);
    if (!known.count) return HC_OK;

    memcpy(job->memory.bases + HC_MARGIN / 4, known.data, known.count / 4);
    hc_memory_absorb(&job->memory, e->context->workers, &(hc_places){HC_MARGIN, job->first}, 1);
    known.count = hc_min(known.count, MOST_PRIMING);
    e->kernel->prime(e->chunks->model, known);
    return HC_OK;
}

static void free_engine(engine *e) {
    for (size_t i = 0; i < e->count; i++) {
        e->kernel->release(e->chunks[i].model);
        hc_buffer_free(&e->chunks[i].coded);
    }
    free(e->chunks);
    hc_memory_free(&e->job.memory);
}

static hc_status encode_chunks(engine *e, hc_buffer *out, hc_error *error) {
    for (size_t i = 0; i < e->count; i++) e->chunks[i].coder = hc_coder_encoding(&e->chunks[i].coded);
    HC_TRY(run_rounds(e, error));
    for (size_t i = 0; i < e->count; i++) {
        hc_coder_finish(&e->chunks[i].coder);
        HC_TRY(hc_buffer_status(&e->chunks[i].coded, error));
        if (i + 1 < e->count) hc_buffer_put_varint(out, e->chunks[i].coded.size);
    }
    for (size_t i = 0; i < e->count; i++) hc_buffer_append(out, e->chunks[i].coded.data, e->chunks[i].coded.size);
    return hc_buffer_status(out, error);
}

hc_status hc_neural_encode(const hc_codec_context *context, hc_neural_plan plan, hc_neural_help help, hc_symbols bases,
                           hc_buffer *out, hc_error *error) {
    engine e = {context, hc_neural_kernel_for(context->cpu), .job = {.in = bases.data, .tokens = hc_public_model}};
    uint8_t own[HC_TOKEN_MODEL_SIZE];
    hc_buffer_put_varint(out, plan.parts);
    hc_buffer_put_byte(out, (uint8_t)plan.chunks);
    if (plan.parts & HC_PART_PRIVATE) {
        e.job.tokens = memcpy(own, hc_public_model, sizeof own);
        if (!e.kernel->train(own, (hc_strand){bases.data, bases.count, false}, hc_min(bases.count, MOST_TRAINING)))
            return hc_fail_memory(error);
        hc_buffer_append(out, own, sizeof own);
    }
    hc_status status = start_engine(&e, plan, help, bases.count, error);
    if (status == HC_OK) status = encode_chunks(&e, out, error);
    free_engine(&e);
    return status;
}

hc_status hc_neural_decode(const hc_codec_context *context, hc_neural_help help, hc_bytes coded, uint64_t count,
                           uint8_t *out, hc_error *error) {
    engine e = {context, hc_neural_kernel_for(context->cpu), .job = {.tokens = hc_public_model}};
    hc_reader in = hc_reader_of(coded);
    uint64_t parts = hc_read_varint(&in), sizes[HC_MOST_CHUNKS];
    hc_neural_plan plan = {(unsigned)parts, hc_read_byte(&in)};
    if (parts > HC_ALL_PARTS || !plan.chunks || plan.chunks > HC_MOST_CHUNKS)
        return hc_fail_damaged(error, "neural stream");
    if (parts & HC_PART_PRIVATE) e.job.tokens = hc_read_bytes(&in, HC_TOKEN_MODEL_SIZE).data;
    for (size_t i = 0; i + 1 < plan.chunks; i++) sizes[i] = hc_read_varint(&in);
    hc_bytes chunks[HC_MOST_CHUNKS] = {0};
    for (size_t i = 0; i < plan.chunks; i++) chunks[i] = hc_read_bytes(&in, i + 1 < plan.chunks ? sizes[i] : in.left);
    if (in.failed) return hc_fail_damaged(error, "neural stream");

    hc_status status = start_engine(&e, plan, help, count, error);
    for (size_t i = 0; i < e.count; i++) e.chunks[i].coder = hc_coder_decoding(chunks[i]);
    if (status == HC_OK) status = run_rounds(&e, error);
    if (status == HC_OK) memcpy(out, e.job.memory.bases + e.job.first / 4, hc_packed_size(count));
    free_engine(&e);
    return status;
}
