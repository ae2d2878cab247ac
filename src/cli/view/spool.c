#include "view/spool.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "descriptor.h"
#include "message.h"
#include "store.h"

#define MOST_IN_MEMORY ((size_t)16 << 20)

int spool_write(void *to, const void *data, size_t size) {
    spool *self = to;
    int code = gather(&self->rest, data, size);
    if (code || self->rest.size <= MOST_IN_MEMORY) return code;
    if (!self->has_file && (self->descriptor = nameless_file()) < 0) return errno;
    self->has_file = true;
    code = write_all(self->descriptor, self->rest.data, self->rest.size);
    self->spilled += self->rest.size;
    self->rest.size = 0;
    return code;
}

hc_status spool_read(const spool *self, uint64_t offset, char *data, size_t size, hc_error *error) {
    while (size && offset < self->spilled) {
        ssize_t got = pread(self->descriptor, data, size, (off_t)offset);
        if (got <= 0)
            return fail(error, HC_ERR_IO, "cannot read an index back from $TMPDIR: %s", strerror(got ? errno : EIO));
        offset += (size_t)got;
        data += got;
        size -= (size_t)got;
    }
    if (size) memcpy(data, self->rest.data + (offset - self->spilled), size);
    return HC_OK;
}

void spool_free(spool *self) {
    if (self->has_file) close(self->descriptor);
    free(self->rest.data);
    *self = (spool){0};
}
