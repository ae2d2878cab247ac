/* The block-sorting codec: the anchors of one transform of all the packed bytes, then its chunks. */
#include "base/reader.h"
#include "codecs/bwt/chunk.h"
#include "codecs/bwt/transform.h"
#include "codecs/table.h"

/* Smaller chunks keep more threads busy, but each has to learn its model afresh. */
#define LARGEST_CHUNK ((size_t)2 << 20)

typedef struct {
    hc_bwt_chunk chunk;
    hc_buffer encoded;
    hc_bytes to_decode;
    bool done;
} chunk_job;

typedef struct {
    hc_cpu cpu;
    bool decoding;
    size_t count;
    chunk_job *jobs;
} chunk_set;

/* Cuts the whole transform into chunks of about one size. */
static hc_status cut_chunks(chunk_set *set, hc_bwt_chunk whole, hc_error *error) {
    size_t count = hc_divide_up(whole.size, LARGEST_CHUNK);
    set->jobs = calloc(count, sizeof *set->jobs);
    if (!set->jobs) return hc_fail_memory(error);
    set->count = count;
    for (size_t i = 0; i < count; i++) {
        size_t start = whole.size * i / count, end = whole.size * (i + 1) / count;
        set->jobs[i].chunk = (hc_bwt_chunk){whole.data + start, end - start, whole.bits};
    }
    return HC_OK;
}

static void free_chunks(chunk_set *set) {
    for (size_t i = 0; i < set->count; i++) hc_buffer_free(&set->jobs[i].encoded);
    free(set->jobs);
}

static void code_one_chunk(void *context, size_t index) {
    const chunk_set *set = context;
    chunk_job *job = &set->jobs[index];
    bool (*code)(hc_coder, hc_bwt_chunk) = hc_bwt_code_portable;
#if HC_HAVE_AVX2
    if (set->cpu == HC_CPU_AVX2) code = hc_bwt_code_avx2;
#endif
    hc_buffer encoded = {0}; /* on this stack while it grows, since neighbouring jobs share cache lines */
    hc_coder coder = set->decoding ? hc_coder_decoding(job->to_decode) : hc_coder_encoding(&encoded);
    job->done = code(coder, job->chunk) && !encoded.failed;
    job->encoded = encoded;
}

static hc_status code_chunks(chunk_set *set, hc_workers *workers, hc_error *error) {
    hc_workers_for(workers, set->count, code_one_chunk, set);
    for (size_t i = 0; i < set->count; i++)
        if (!set->jobs[i].done) return hc_fail_memory(error);
    return HC_OK;
}

static hc_status write_block(const hc_bwt_anchors *anchors, const chunk_set *set, hc_buffer *out, hc_error *error) {
    for (size_t i = 0; i < anchors->count; i++) hc_buffer_put_varint(out, anchors->rows[i]);
    for (size_t i = 0; i < set->count; i++) {
        const hc_buffer *encoded = &set->jobs[i].encoded;
        if (i + 1 < set->count) hc_buffer_put_varint(out, encoded->size);
        hc_buffer_append(out, encoded->data, encoded->size);
    }
    return hc_buffer_status(out, error);
}

static hc_status read_block(hc_bytes coded, hc_bwt_anchors *anchors, chunk_set *set, hc_error *error) {
    hc_reader reader = hc_reader_of(coded);
    for (size_t i = 0; i < anchors->count; i++) anchors->rows[i] = (uint32_t)hc_read_bounded(&reader, UINT32_MAX);
    for (size_t i = 0; i < set->count; i++)
        set->jobs[i].to_decode = i + 1 < set->count ? hc_read_sized(&reader) : hc_read_bytes(&reader, reader.left);
    return reader.failed ? hc_fail_damaged(error, "bwt stream") : HC_OK;
}

static hc_status encode(const hc_codec_context *context, hc_symbols symbols, hc_buffer *out, hc_error *error) {
    hc_bytes text = {symbols.data, hc_symbols_size(symbols.count, symbols.bits)};
    uint8_t *transformed = hc_allocate(text.size + 1, 1);
    if (!transformed) return hc_fail_memory(error);

    hc_bwt_anchors anchors = hc_bwt_plan_anchors(text.size);
    chunk_set set = {.cpu = context->cpu};
    hc_status status = hc_bwt_forward(text, context->workers, transformed, &anchors, error);
    if (status == HC_OK) status = cut_chunks(&set, (hc_bwt_chunk){transformed, text.size, symbols.bits}, error);
    if (status == HC_OK) status = code_chunks(&set, context->workers, error);
    if (status == HC_OK) status = write_block(&anchors, &set, out, error);
    free_chunks(&set);
    free(transformed);
    return status;
}

static hc_status decode(const hc_codec_context *context, hc_bytes coded, uint64_t count, unsigned bits, uint8_t *out,
                        hc_error *error) {
    size_t size = hc_symbols_size(count, bits);
    hc_bwt_anchors anchors = hc_bwt_plan_anchors(size);
    chunk_set set = {.cpu = context->cpu, .decoding = true};
    hc_status status = cut_chunks(&set, (hc_bwt_chunk){out, size, bits}, error);
    if (status == HC_OK) status = read_block(coded, &anchors, &set, error);
    if (status == HC_OK) status = code_chunks(&set, context->workers, error);
    if (status == HC_OK) status = hc_bwt_inverse(out, size, &anchors, context->workers, error);
    free_chunks(&set);
    return status;
}

const hc_codec hc_codec_bwt = {HC_CODEC_BWT, "bwt", 2 | 4 | 8, encode, decode};
