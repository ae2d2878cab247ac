#include "fastx/wrap.h"

#include <bzlib.h>
#include <errno.h>
#include <libdeflate.h>
#include <lzma.h>
#include <zstd.h>

#include "fastx/bgzf.h"

/* As bgzip cuts them: a block then fits even if it does not compress. */
#define BGZF_INPUT ((size_t)0xff00)
/* On DNA, higher levels take twice as long or more and save nothing; lower ones give 5% more bytes. */
#define BGZF_LEVEL 5
#define BZIP2_LEVEL 9
/* Bounds the memory, however many threads there are. A member of xz takes twelve times its input. */
#define MOST_PENDING ((size_t)128 << 20)

/* The marker that ends a BGZF file. Every block starts like it, up to the size. */
static const uint8_t EMPTY_BLOCK[28] = HC_BGZF_MAGIC "\0\0\0\0\0\xff" HC_BGZF_FIELD "\x1b\0\x03";

/* Each returns the member's size, or 0 if memory ran out. */
static size_t pack_bgzf(hc_bytes text, uint8_t *out, size_t room) {
    memcpy(out, EMPTY_BLOCK, sizeof EMPTY_BLOCK);
    if (!text.size) return sizeof EMPTY_BLOCK;
    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(BGZF_LEVEL);
    if (!compressor) return 0;
    uint8_t *body = out + HC_BGZF_HEADER_SIZE;
    size_t frame = HC_BGZF_HEADER_SIZE + HC_BGZF_TRAILER_SIZE;
    size_t body_size =
        libdeflate_deflate_compress(compressor, text.data, text.size, body, hc_min(room, HC_BGZF_BLOCK_MAX) - frame);
    libdeflate_free_compressor(compressor);
    if (body_size == 0) return 0;

    uint16_t size_field = (uint16_t)(frame + body_size - 1);
    memcpy(body - sizeof size_field, &size_field, sizeof size_field);
    hc_store32(body + body_size, libdeflate_crc32(0, text.data, text.size));
    hc_store32(body + body_size + 4, (uint32_t)text.size);
    return frame + body_size;
}

static size_t pack_zstd(hc_bytes text, uint8_t *out, size_t room) {
    ZSTD_CCtx *context = ZSTD_createCCtx();
    if (!context) return 0;
    (void)ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
    size_t size = ZSTD_compress2(context, out, room, text.data, text.size);
    ZSTD_freeCCtx(context);
    return ZSTD_isError(size) ? 0 : size;
}

static size_t pack_xz(hc_bytes text, uint8_t *out, size_t room) {
    lzma_options_lzma options;
    if (lzma_lzma_preset(&options, LZMA_PRESET_DEFAULT)) return 0;
    options.dict_size = (uint32_t)hc_max(text.size, LZMA_DICT_SIZE_MIN);
    lzma_filter filters[] = {{LZMA_FILTER_LZMA2, &options}, {LZMA_VLI_UNKNOWN, NULL}};
    size_t size = 0;
    lzma_ret result =
        lzma_stream_buffer_encode(filters, LZMA_CHECK_CRC64, NULL, text.data, text.size, out, &size, room);
    return result == LZMA_OK ? size : 0;
}

static size_t pack_bzip2(hc_bytes text, uint8_t *out, size_t room) {
    unsigned size = (unsigned)room;
    int result =
        BZ2_bzBuffToBuffCompress((char *)out, &size, (char *)text.data, (unsigned)text.size, BZIP2_LEVEL, 0, 0);
    return result == BZ_OK ? size : 0;
}

typedef struct {
    size_t (*pack)(hc_bytes text, uint8_t *out, size_t room);
    size_t input;      /* of a member */
    size_t per_thread; /* more members a batch leave threads idle for less of it */
    bool ends_empty;   /* with a member that holds nothing */
} format;

static const format FORMATS[] = {[HC_COMPRESSION_GZIP] = {pack_bgzf, BGZF_INPUT, 16, true},
                                 [HC_COMPRESSION_ZSTD] = {pack_zstd, (size_t)16 << 20, 1, false},
                                 [HC_COMPRESSION_XZ] = {pack_xz, (size_t)8 << 20, 1, false},
                                 [HC_COMPRESSION_BZIP2] = {pack_bzip2, (size_t)BZIP2_LEVEL * 99000, 2, false}};

struct hc_compressor {
    const format *format;
    hc_workers *workers;
    hc_output output;
    int failure; /* the first errno; nothing is written after it */
    bool begun;
    hc_buffer pending;
    size_t count;
    hc_buffer members[];
};

static void pack_member(void *context, size_t index) {
    hc_compressor *self = context;
    size_t start = index * self->format->input, size = hc_min(self->format->input, self->pending.size - start);
    size_t room = size + size / 64 + 1024; /* more than any of the formats adds */
    hc_buffer *member = &self->members[index];
    hc_bytes text = {size ? self->pending.data + start : EMPTY_BLOCK, size};
    member->size = 0;
    if (hc_buffer_reserve(member, room)) member->size = self->format->pack(text, member->data, room);
}

/* With nothing pending, it writes an empty member. */
static void flush(hc_compressor *self) {
    size_t count = self->failure ? 0 : hc_max(hc_divide_up(self->pending.size, self->format->input), 1);
    hc_workers_for(self->workers, count, pack_member, self);
    for (const hc_buffer *member = self->members; member < self->members + count && !self->failure; member++)
        self->failure = member->size ? self->output.write(self->output.user, member->data, member->size) : ENOMEM;
    self->pending.size = 0;
    self->begun = true;
}

static int take(void *user, const void *data, size_t size) {
    hc_compressor *self = user;
    size_t capacity = self->count * self->format->input;
    for (size_t done = 0; done < size && !self->failure;) {
        size_t part = hc_min(size - done, capacity - self->pending.size);
        hc_buffer_append(&self->pending, (const uint8_t *)data + done, part);
        done += part;
        if (self->pending.failed) self->failure = ENOMEM;
        if (self->pending.size == capacity) flush(self);
    }
    return self->failure;
}

hc_status hc_compressor_create(hc_compressor **compressor, hc_compression kind, hc_workers *workers,
                               const hc_output *output, hc_error *error) {
    *compressor = NULL;
    if ((size_t)kind >= HC_COUNT_OF(FORMATS) || !FORMATS[kind].pack)
        return hc_fail(error, HC_ERR_ARGUMENT, "there is no compression of the number %d", (int)kind);
    const format *chosen = &FORMATS[kind];
    size_t count = hc_min(hc_workers_threads(workers) * chosen->per_thread, MOST_PENDING / chosen->input);
    hc_compressor *self = *compressor = calloc(1, sizeof *self + count * sizeof *self->members);
    if (!self) return hc_fail_memory(error);
    *self = (hc_compressor){chosen, workers, *output, .count = count};
    return HC_OK;
}

hc_output hc_compressor_input(hc_compressor *compressor) { return (hc_output){take, compressor}; }

hc_status hc_compressor_finish(hc_compressor *compressor, hc_error *error) {
    if (compressor->pending.size) flush(compressor);
    if (compressor->format->ends_empty || !compressor->begun) flush(compressor);
    return compressor->failure ? hc_fail_system(error, compressor->failure, "cannot write the output") : HC_OK;
}

void hc_compressor_close(hc_compressor *compressor) {
    if (!compressor) return;
    hc_buffer_free(&compressor->pending);
    for (size_t i = 0; i < compressor->count; i++) hc_buffer_free(&compressor->members[i]);
    free(compressor);
}
