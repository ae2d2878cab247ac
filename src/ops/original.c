/* The original file at any offset. Where a block starts follows from the layout of those before it. FASTA is put
 * together from its layout and a slice of its residues; other blocks, and those of one who reads on and on, are decoded
 * whole. */
#include "base/sort.h"
#include "cohort/open.h"
#include "fastx/faidx.h"
#include "ops/ahead.h"
#include "ops/entry.h"
#include "ops/slices.h"

/* After so many bytes in a row, blocks are decoded ahead. */
#define LONG_RUN ((uint64_t)8 << 20)
/* Reads this close are in a row, since those of a file system overtake each other. */
#define NEAR ((uint64_t)2 << 20)
#define KEPT_BLOCKS 4

struct hc_original {
    hc_store *session;
    pthread_mutex_t mutex; /* over the rest */
    hc_decoder *decoder;
    hc_u64s starts; /* of the blocks in the file, as far as they are known */

    size_t laid_out; /* the block, from 1, whose CTRL and HDR these are */
    hc_streams layout;
    size_t plain_block; /* the block, from 1, that is_plain() last said yes to */
    hc_slices slices;
    hc_buffer residues;

    uint64_t text_start;
    hc_buffer text; /* of a whole block */
    uint64_t reached;
    uint64_t run;
    hc_ahead ahead;
};

static const hc_block_entry *entry_at(const hc_original *self, size_t block) {
    return &self->decoder->manifest.blocks.at[block];
}

static hc_status note_size(hc_original *self, size_t block, uint64_t size, hc_error *error) {
    uint64_t end = self->starts.at[block] + size, whole = self->decoder->item.size;
    if (block + 1 == self->starts.count) HC_PUSH(&self->starts, end);
    if (self->starts.failed) return hc_fail_memory(error);
    bool fits = block + 1 < self->decoder->manifest.blocks.count ? end <= whole : end == whole;
    if (fits && end == self->starts.at[block + 1]) return HC_OK;
    self->starts.count = block + 1;
    self->laid_out = 0;
    return hc_fail_damaged(error, "block (its length is wrong)");
}

/* The block's start must be known. */
static hc_status lay_out(hc_original *self, size_t block, hc_error *error) {
    hc_block *outline;
    uint64_t size;
    if (self->laid_out == block + 1) return HC_OK;
    self->laid_out = 0;
    HC_TRY(hc_decoder_outline(self->decoder, block, HC_OUTLINE_TEXT, &outline, error));
    hc_buffer_swap(&self->layout.ctrl, &outline->streams.ctrl);
    hc_buffer_swap(&self->layout.hdr, &outline->streams.hdr);
    self->layout.encoding = outline->streams.encoding;
    HC_TRY(hc_measure_text(&self->layout, entry_at(self, block)->residues, &size, error));
    HC_TRY(note_size(self, block, size, error));
    self->laid_out = block + 1;
    return HC_OK;
}

/* A block that begins at `offset` is not measured, since decoding it will tell its size. */
static hc_status find_block(hc_original *self, uint64_t offset, size_t *block, hc_error *error) {
    hc_u64s *starts = &self->starts;
    while (starts->at[starts->count - 1] < offset) HC_TRY(lay_out(self, starts->count - 1, error));
    *block = hc_lower_bound(starts->at, starts->count, sizeof *starts->at, offset + 1) - 1;
    return HC_OK;
}

static hc_status hold_text(hc_original *self, size_t block, hc_error *error) {
    self->text_start = self->starts.at[block];
    hc_status status = note_size(self, block, self->text.size, error);
    if (status != HC_OK) self->text.size = 0;
    return status;
}

/* Whether the block is FASTA with a byte for each character, which can be read without decoding all of it. */
static hc_status is_plain(hc_original *self, size_t block, bool *plain, hc_error *error) {
    hc_block *outline;
    if (self->plain_block != block + 1) {
        HC_TRY(hc_decoder_outline(self->decoder, block, HC_OUTLINE_DESCRIPTOR, &outline, error));
        const hc_descriptor *descriptor = &outline->descriptor;
        if (descriptor->encoding == HC_TEXT_BYTES && !descriptor->streams[HC_STREAM_QUAL].present)
            self->plain_block = block + 1;
    }
    *plain = self->plain_block == block + 1;
    return HC_OK;
}

/* Only the text is kept, since a block of FASTQ is large and many may be open. */
static hc_status decode_whole(hc_original *self, size_t block, hc_error *error) {
    hc_job *job;
    hc_buffer_free(&self->text);
    hc_streams_free(&self->layout);
    self->laid_out = 0;
    HC_TRY(hc_decoder_block(self->decoder, block, &job, error));
    if (!job->block.alone) HC_TRY(job->status = hc_join(self->session->cpu, &job->block.streams, &job->text, error));
    hc_buffer_swap(&self->text, &job->text);
    hc_job_give_back(self->session, hc_decoder_release(self->decoder));
    hc_release(self->session, HC_HELD_JOBS);
    return hold_text(self, block, error);
}

static bool take_from_ahead(hc_original *self, size_t block) {
    hc_ahead *ahead = &self->ahead;
    bool outrun = !ahead->decoder || block > ahead->next;
    if (outrun && self->run >= LONG_RUN && block + 1 < self->decoder->manifest.blocks.count)
        hc_ahead_start(ahead, self->session->root, &self->decoder->item, block);
    if (!ahead->decoder || block != ahead->next) return false;
    if (hc_ahead_take(ahead, &self->text)) return true;
    self->run = 0;
    return false;
}

static hc_status give_residues(void *user, uint64_t start, uint64_t end, const uint8_t **residues, hc_error *error) {
    hc_original *self = user;
    uint64_t first = entry_at(self, self->laid_out - 1)->first_residue;
    self->residues.size = 0;
    if (!hc_buffer_resize(&self->residues, end - start)) return hc_fail_memory(error);
    *residues = self->residues.data;
    return hc_slices_read(&self->slices, self->decoder, first + start, first + end, self->residues.data, error);
}

/* Sets *size to what it has copied, which is nothing if it has only come to hold the block's text. */
static hc_status read_some(hc_original *self, uint64_t offset, uint8_t *out, size_t *size, hc_error *error) {
    size_t wanted = *size, block;
    bool plain;
    *size = 0;
    if (offset - self->text_start < self->text.size) {
        *size = hc_min(wanted, self->text_start + self->text.size - offset);
        memcpy(out, self->text.data + (offset - self->text_start), *size);
        return HC_OK;
    }
    HC_TRY(find_block(self, offset, &block, error));
    if (take_from_ahead(self, block)) return hold_text(self, block, error);
    HC_TRY(is_plain(self, block, &plain, error));
    if (!plain) return decode_whole(self, block, error);
    HC_TRY(lay_out(self, block, error));
    *size = hc_min(wanted, self->starts.at[block + 1] - offset);
    hc_excerpt excerpt = {offset - self->starts.at[block], *size, out, give_residues, self};
    return hc_join_excerpt(&self->layout, entry_at(self, block)->residues, excerpt, error);
}

static hc_status read_all(hc_original *self, uint64_t offset, uint8_t *out, size_t size, hc_error *error) {
    if (hc_distance(offset, self->reached) > NEAR) {
        hc_ahead_stop(&self->ahead);
        self->run = 0;
    }
    self->reached = offset + size;
    for (size_t step; size; offset += step, out += step, size -= step) {
        step = size;
        HC_TRY(read_some(self, offset, out, &step, error));
        self->run += step;
    }
    return HC_OK;
}

static void enter(hc_original *self) {
    pthread_rwlock_rdlock(&self->session->root->access);
    pthread_mutex_lock(&self->mutex);
}

static hc_status leave(hc_original *self, hc_status status, hc_error *error) {
    pthread_mutex_unlock(&self->mutex);
    hc_warn_of_healing(self->session->root);
    pthread_rwlock_unlock(&self->session->root->access);
    if (status != HC_OK) hc_error_prefix(error, "%s", self->decoder->item.name);
    return status;
}

hc_status hc_original_read(hc_original *original, uint64_t offset, void *data, size_t capacity, size_t *size,
                           hc_error *error) {
    uint64_t whole = original->decoder->item.size, wanted = hc_min(capacity, whole - hc_min(offset, whole));
    enter(original);
    hc_status status = wanted ? read_all(original, offset, data, wanted, error) : HC_OK;
    *size = status == HC_OK ? wanted : 0;
    return leave(original, status, error);
}

static hc_status pass_on(hc_buffer *lines, const hc_output *output, hc_error *error) {
    int code = lines->size ? output->write(output->user, lines->data, lines->size) : 0;
    lines->size = 0;
    return code ? hc_fail_system(error, code, "cannot write its index") : HC_OK;
}

static hc_status write_index(hc_original *self, hc_faidx *index, const hc_output *output, hc_error *error) {
    for (size_t block = 0; block < self->decoder->manifest.blocks.count; block++) {
        HC_TRY(lay_out(self, block, error));
        HC_TRY(hc_faidx_add(index, &self->layout, entry_at(self, block)->residues, error));
        HC_TRY(pass_on(&index->out, output, error));
    }
    HC_TRY(hc_faidx_finish(index, error));
    return pass_on(&index->out, output, error);
}

hc_status hc_original_index(hc_original *original, const hc_output *output, hc_error *error) {
    hc_faidx index = {0};
    enter(original);
    hc_status status = write_index(original, &index, output, error);
    hc_faidx_free(&index);
    return leave(original, status, error);
}

static hc_status load(hc_original *self, const hc_entry *entry, hc_error *error) {
    hc_item item;
    HC_TRY(hc_item_of_entry(self->session, entry, &item, error));
    HC_PUSH(&self->starts, 0);
    hc_status status =
        self->starts.failed ? hc_fail_memory(error) : hc_open_item(&self->decoder, self->session, &item, 0, error);
    if (status != HC_OK) hc_error_prefix(error, "%s", entry->name);
    return status;
}

hc_status hc_original_open(hc_original **original, hc_store *store, const hc_entry *entry, hc_error *error) {
    hc_store *session;
    *original = NULL;
    HC_TRY(hc_begin_reading(store, &session, error));
    hc_original *self = malloc(sizeof *self);
    if (!self) return hc_end_reading(session, hc_fail_memory(error));
    *self = (hc_original){.session = session, .mutex = PTHREAD_MUTEX_INITIALIZER, .slices.most_kept = KEPT_BLOCKS};
    hc_status status = load(self, entry, error);
    pthread_rwlock_unlock(&store->access); /* the session stays with the original */
    if (status != HC_OK) hc_original_close(self);
    if (status == HC_OK) *original = self;
    return status;
}

uint64_t hc_original_memory(hc_original *original) {
    pthread_mutex_lock(&original->mutex);
    uint64_t size = sizeof *original + hc_decoder_memory(original->decoder) + hc_slices_memory(&original->slices) +
                    original->layout.ctrl.capacity + original->layout.hdr.capacity + original->residues.capacity +
                    original->text.size + (original->ahead.decoder ? hc_decoder_memory(original->ahead.decoder) : 0);
    pthread_mutex_unlock(&original->mutex);
    return size;
}

void hc_original_close(hc_original *original) {
    if (!original) return;
    hc_ahead_stop(&original->ahead);
    hc_decoder_close(original->decoder);
    hc_release(original->session, HC_HELD_JOBS);
    hc_session_give_back(original->session);
    HC_ARRAY_FREE(&original->starts);
    hc_streams_free(&original->layout);
    hc_slices_free(&original->slices);
    hc_buffer_free(&original->residues);
    hc_buffer_free(&original->text);
    free(original);
}
