#include "fastx/input.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "fastx/unwrap.h"

/* Twice happens by accident. The limit is for files that unpack to themselves. */
#define MAX_WRAPPERS 4

/* The bottom layer: the bytes as they come. */
typedef struct {
    hc_layer layer;
    hc_read_fn read;
    void *user;
    int descriptor; /* -1 with a callback */
    uint64_t consumed;
} origin;

struct hc_stream {
    hc_layer *top;
    origin bottom;
};

static int read_descriptor(void *user, void *data, size_t capacity, size_t *size) {
    ssize_t got;
    do got = read(*(const int *)user, data, capacity);
    while (got < 0 && errno == EINTR);
    *size = got < 0 ? 0 : (size_t)got;
    return got < 0 ? errno : 0;
}

static hc_status produce(hc_layer *layer, hc_room *room, hc_error *error) {
    origin *self = (origin *)layer;
    size_t size = 0;
    int code = self->read(self->user, room->at, room->left, &size);
    if (code == EISDIR) return hc_fail(error, HC_ERR_INPUT, "this is a folder; name the files in it instead");
    if (code) return hc_fail_system(error, code, "cannot read it");
    if (size > room->left) return hc_fail(error, HC_ERR_ARGUMENT, "the read callback gave more than was asked for");
    self->consumed += size;
    hc_room_advance(room, size);
    return HC_OK;
}

static void destroy(hc_layer *layer) {
    const origin *self = (origin *)layer;
    if (self->descriptor >= 0) close(self->descriptor);
}

static hc_status open_file(origin *self, const char *path, hc_error *error) {
    if (!path) return hc_fail(error, HC_ERR_ARGUMENT, "an input needs a path or a read callback");
    self->descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (self->descriptor < 0) {
        if (errno == ENOENT) return hc_fail(error, HC_ERR_NOT_FOUND, "no such file; check the path");
        return hc_fail_system(error, errno, "cannot open it");
    }
    self->read = read_descriptor;
    self->user = &self->descriptor;
    return HC_OK;
}

static hc_status unwrap_all(hc_stream *stream, hc_workers *workers, hc_error *error) {
    for (unsigned depth = 0;; depth++) {
        hc_bytes start;
        HC_TRY(hc_layer_peek(stream->top, HC_MAGIC_SIZE, HC_MAGIC_SIZE, &start, error));
        const hc_wrapper *wrapper = hc_wrapper_of(start);
        if (!wrapper) return HC_OK;
        if (depth == MAX_WRAPPERS)
            return hc_fail(error, HC_ERR_INPUT, "compressed more than %d times over; decompress it first",
                           MAX_WRAPPERS);
        HC_TRY(hc_unwrap(&stream->top, wrapper, workers, error));
    }
}

hc_status hc_stream_open(hc_stream **stream, const hc_input *input, hc_workers *workers, hc_error *error) {
    *stream = NULL;
    hc_stream *self = malloc(sizeof *self);
    if (!self) return hc_fail_memory(error);
    self->bottom = (origin){
        .layer = {.produce = produce, .destroy = destroy}, .read = input->read, .user = input->user, .descriptor = -1};
    self->top = &self->bottom.layer;

    hc_status status = input->read ? HC_OK : open_file(&self->bottom, input->path, error);
    if (status == HC_OK) status = unwrap_all(self, workers, error);
    if (status == HC_OK) {
        *stream = self;
    } else {
        hc_stream_close(self);
    }
    return status;
}

hc_status hc_stream_read(hc_stream *stream, uint8_t *data, size_t capacity, size_t *size, hc_error *error) {
    hc_room room = {data, capacity};
    hc_status status = hc_layer_read(stream->top, &room, error);
    *size = capacity - room.left;
    return status;
}

uint64_t hc_stream_consumed(const hc_stream *stream) { return stream->bottom.consumed; }

void hc_stream_close(hc_stream *stream) {
    if (!stream) return;
    hc_layer_close(stream->top);
    free(stream);
}
