/* The decoder as an input to the encoder. */
#include <errno.h>

#include "ops/decoder.h"
#include "ops/encoder.h"

typedef struct {
    hc_decoder *decoder;
    hc_bytes left;
    bool ended;
    hc_status status;
    hc_error error;
} relay;

static int read_decoded(void *user, void *data, size_t capacity, size_t *size) {
    relay *self = user;
    while (!self->left.size && !self->ended) {
        hc_job *job;
        self->status = hc_decoder_next(self->decoder, &job, &self->error);
        if (self->status != HC_OK) return EIO;
        self->ended = !job;
        if (job) self->left = hc_buffer_bytes(&job->text);
    }
    *size = hc_min(capacity, self->left.size);
    if (!*size) return 0;
    memcpy(data, self->left.data, *size);
    self->left = (hc_bytes){self->left.data + *size, self->left.size - *size};
    return 0;
}

hc_status hc_encode_again(hc_encoding *encoding, hc_store *from, const hc_item *old, hc_item *item, hc_error *error) {
    relay source = {0};
    hc_feed feed = {0};
    HC_TRY(hc_decoder_open(&source.decoder, from, old, NULL, HC_DECODE_TEXT, error));
    hc_status status = hc_feed_open(&feed, &(hc_input){.read = read_decoded, .user = &source}, NULL, false, error);
    feed.cutter.any_content = true;
    encoding->feed = &feed;
    encoding->progress.name = old->name;
    encoding->progress.total = old->size;
    if (status == HC_OK) status = hc_encode_item(encoding, item, error);
    if (source.status != HC_OK) {
        status = source.status;
        *error = source.error;
    }
    if (status == HC_OK && (item->size != old->size || item->checksum != old->checksum))
        status = hc_fail_verification(error);
    encoding->feed = NULL;
    hc_feed_free(&feed);
    hc_decoder_close(source.decoder);
    return status;
}
