#include "fastx/bgzf.h"

#include <errno.h>
#include <libdeflate.h>

/* As bgzip cuts them: a block then fits even if it does not compress. */
#define BLOCK_INPUT ((size_t)0xff00)
/* More blocks a batch leave threads idle for less of it, at 128 KiB of memory each. */
#define BLOCKS_PER_THREAD 16
/* On DNA, higher levels take twice as long or more and save nothing; lower ones give 5% more bytes. */
#define LEVEL 5

/* The marker that ends a file. Every block starts like it, up to the size. */
static const uint8_t EMPTY_BLOCK[28] = HC_BGZF_MAGIC "\0\0\0\0\0\xff" HC_BGZF_FIELD "\x1b\0\x03";

typedef struct {
    size_t size; /* 0 if memory ran out */
    uint8_t data[HC_BGZF_BLOCK_MAX];
} packed_block;

struct hc_bgzf {
    hc_workers *workers;
    hc_output output;
    int failure; /* the first errno; nothing is written after it */
    uint8_t *pending;
    size_t size;
    size_t capacity;
    packed_block *blocks;
};

static void deflate_block(void *context, size_t index) {
    const hc_bgzf *self = context;
    const uint8_t *from = self->pending + index * BLOCK_INPUT;
    size_t size = hc_min(BLOCK_INPUT, self->size - index * BLOCK_INPUT);
    packed_block *block = &self->blocks[index];
    block->size = 0;

    struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(LEVEL);
    if (!compressor) return;
    uint8_t *body = block->data + HC_BGZF_HEADER_SIZE;
    size_t body_size = libdeflate_deflate_compress(compressor, from, size, body,
                                                   HC_BGZF_BLOCK_MAX - HC_BGZF_HEADER_SIZE - HC_BGZF_TRAILER_SIZE);
    libdeflate_free_compressor(compressor);
    if (body_size == 0) return;

    block->size = HC_BGZF_HEADER_SIZE + body_size + HC_BGZF_TRAILER_SIZE;
    uint16_t size_field = (uint16_t)(block->size - 1);
    memcpy(block->data, EMPTY_BLOCK, HC_BGZF_HEADER_SIZE);
    memcpy(body - sizeof size_field, &size_field, sizeof size_field);
    hc_store32(body + body_size, libdeflate_crc32(0, from, size));
    hc_store32(body + body_size + 4, (uint32_t)size);
}

static void pass_on(hc_bgzf *self, const uint8_t *data, size_t size) {
    if (!self->failure) self->failure = size ? self->output.write(self->output.user, data, size) : ENOMEM;
}

static void flush(hc_bgzf *self) {
    size_t count = self->failure ? 0 : hc_divide_up(self->size, BLOCK_INPUT);
    hc_workers_for(self->workers, count, deflate_block, self);
    for (size_t i = 0; i < count; i++) pass_on(self, self->blocks[i].data, self->blocks[i].size);
    self->size = 0;
}

static int take(void *user, const void *data, size_t size) {
    hc_bgzf *self = user;
    for (size_t done = 0; done < size && !self->failure;) {
        size_t part = hc_min(size - done, self->capacity - self->size);
        memcpy(self->pending + self->size, (const uint8_t *)data + done, part);
        self->size += part;
        done += part;
        if (self->size == self->capacity) flush(self);
    }
    return self->failure;
}

hc_status hc_bgzf_create(hc_bgzf **bgzf, hc_workers *workers, const hc_output *output, hc_error *error) {
    size_t count = (size_t)hc_workers_threads(workers) * BLOCKS_PER_THREAD;
    *bgzf = NULL;
    hc_bgzf *self = malloc(sizeof *self);
    if (!self) return hc_fail_memory(error);
    *self = (hc_bgzf){.workers = workers,
                      .output = *output,
                      .pending = hc_allocate(count, BLOCK_INPUT),
                      .capacity = count * BLOCK_INPUT,
                      .blocks = hc_allocate(count, sizeof(packed_block))};
    if (!self->pending || !self->blocks) {
        hc_bgzf_close(self);
        return hc_fail_memory(error);
    }
    *bgzf = self;
    return HC_OK;
}

hc_output hc_bgzf_input(hc_bgzf *bgzf) { return (hc_output){take, bgzf}; }

hc_status hc_bgzf_finish(hc_bgzf *bgzf, hc_error *error) {
    flush(bgzf);
    pass_on(bgzf, EMPTY_BLOCK, sizeof EMPTY_BLOCK);
    return bgzf->failure ? hc_fail_system(error, bgzf->failure, "cannot write the output") : HC_OK;
}

void hc_bgzf_close(hc_bgzf *bgzf) {
    if (!bgzf) return;
    free(bgzf->pending);
    free(bgzf->blocks);
    free(bgzf);
}
