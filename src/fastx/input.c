#include "fastx/input.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/files.h"
#include "fastx/unwrap.h"

/* Twice happens by accident. The limit is for files that unpack to themselves. */
#define MAX_WRAPPERS 4
/* A cold file leaves the page cache in steps of at least this, which is a multiple of any page's size. */
#define FORGOTTEN_AT_ONCE ((uint64_t)4 << 20)

/* The bottom layer: the bytes as they come. */
typedef struct {
    hc_layer layer;
    hc_read_fn read;
    void *user;
    int descriptor; /* -1 with a callback */
    const hc_buffer *bytes;
    hc_tap *tap;
    uint64_t consumed;
    bool cold;
    uint64_t passed; /* the whole steps of a file that have been consumed, in bytes */
} origin;

struct hc_stream {
    hc_layer *top;
    origin bottom;
    hc_compression compression;
};

/* The library's own inputs are marked by this callback, and say in a reserved word what `user` points to. A
 * file has no callback. */
enum { FROM_BYTES = 1, FROM_TAP, FROM_STREAM, FROM_COLD_FILE };

static int read_nothing(void *user, void *data, size_t capacity, size_t *size) {
    (void)user, (void)data, (void)capacity;
    *size = 0;
    return EINVAL;
}

static void mark(hc_input *input, uint64_t from, void *content) {
    input->read = read_nothing;
    input->user = content;
    input->reserved[0] = from;
}

static void *content_of(const hc_input *input, uint64_t from) {
    return input->read == read_nothing && input->reserved[0] == from ? input->user : NULL;
}

void hc_input_from_bytes(hc_input *input, hc_buffer *bytes) { mark(input, FROM_BYTES, bytes); }
void hc_input_from_tap(hc_input *input, hc_tap *tap) { mark(input, FROM_TAP, tap); }
void hc_input_from_stream(hc_input *input, hc_stream **stream) { mark(input, FROM_STREAM, stream); }
void hc_input_was_cold(hc_input *input) { input->reserved[0] = FROM_COLD_FILE; }

uint64_t hc_input_size(const hc_input *input) {
    const hc_buffer *bytes = content_of(input, FROM_BYTES);
    struct stat info;
    if (bytes) return bytes->size;
    bool known = !input->read && input->path && stat(input->path, &info) == 0 && S_ISREG(info.st_mode);
    return known ? (uint64_t)info.st_size : 0;
}

static int read_descriptor(void *user, void *data, size_t capacity, size_t *size) {
    ssize_t got;
    do got = read(*(const int *)user, data, capacity);
    while (got < 0 && errno == EINTR);
    *size = got < 0 ? 0 : (size_t)got;
    return got < 0 ? errno : 0;
}

static hc_status take(origin *self, hc_room room, size_t *size, hc_error *error) {
    if (self->tap) return self->tap->read(self->tap, room.at, room.left, size, error);
    if (self->bytes) {
        *size = hc_min(room.left, self->bytes->size - self->consumed);
        if (*size) memcpy(room.at, self->bytes->data + self->consumed, *size);
        return HC_OK;
    }
    int code = self->read(self->user, room.at, room.left, size);
    if (code == EISDIR) return hc_fail(error, HC_ERR_INPUT, "this is a folder; name a file in it instead");
    return code ? hc_fail_system(error, code, "cannot read it") : HC_OK;
}

/* Probes well past what the kernel has read ahead. */
static bool is_large_and_cold(const origin *self) {
    struct stat info;
    return fstat(self->descriptor, &info) == 0 && S_ISREG(info.st_mode) &&
           hc_warmth_at(self->descriptor, (self->consumed + (uint64_t)info.st_size) / 2) == HC_COLD;
}

/* Drops from the page cache what has been read of a cold file. */
static void forget_behind(origin *self) {
    uint64_t end = self->consumed - self->consumed % FORGOTTEN_AT_ONCE;
    if (self->descriptor < 0 || end == self->passed) return;
    if (!self->passed && !self->cold) self->cold = is_large_and_cold(self);
    if (self->cold)
        (void)posix_fadvise(self->descriptor, (off_t)self->passed, (off_t)(end - self->passed), POSIX_FADV_DONTNEED);
    self->passed = end;
}

static hc_status produce(hc_layer *layer, hc_room *room, hc_error *error) {
    origin *self = (origin *)layer;
    size_t size = 0;
    HC_TRY(take(self, *room, &size, error));
    if (size > room->left) return hc_fail(error, HC_ERR_ARGUMENT, "the read callback gave more than was asked for");
    self->consumed += size;
    forget_behind(self);
    hc_room_advance(room, size);
    return HC_OK;
}

static void destroy(hc_layer *layer) {
    const origin *self = (origin *)layer;
    if (self->descriptor < 0) return;
    if (self->cold) (void)posix_fadvise(self->descriptor, (off_t)self->passed, 0, POSIX_FADV_DONTNEED);
    close(self->descriptor);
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
        if (!depth) stream->compression = wrapper->kind;
        HC_TRY(hc_unwrap(&stream->top, wrapper, workers, error));
    }
}

hc_status hc_stream_open(hc_stream **stream, const hc_input *input, hc_workers *workers, hc_error *error) {
    hc_stream **handed_over = content_of(input, FROM_STREAM);
    *stream = handed_over ? *handed_over : NULL;
    if (*stream) {
        *handed_over = NULL;
        return HC_OK;
    }
    hc_stream *self = malloc(sizeof *self);
    if (!self) return hc_fail_memory(error);
    self->bottom = (origin){.layer = {.produce = produce, .destroy = destroy},
                            .read = input->read,
                            .user = input->user,
                            .descriptor = -1,
                            .bytes = content_of(input, FROM_BYTES),
                            .tap = content_of(input, FROM_TAP),
                            .cold = !input->read && input->reserved[0] == FROM_COLD_FILE};
    self->compression = HC_COMPRESSION_NONE;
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

hc_status hc_stream_peek(hc_stream *stream, size_t size, hc_bytes *start, hc_error *error) {
    return hc_layer_peek(stream->top, size, size, start, error);
}

hc_compression hc_stream_compression(const hc_stream *stream) { return stream->compression; }

bool hc_stream_is_tainted(const hc_stream *stream) { return stream->top->tainted; }

uint64_t hc_stream_consumed(const hc_stream *stream) { return stream->bottom.consumed; }

void hc_stream_close(hc_stream *stream) {
    if (!stream) return;
    hc_layer_close(stream->top);
    free(stream);
}
