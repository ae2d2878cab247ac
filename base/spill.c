#include "base/spill.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/temporary.h"

#define LARGEST_ON_HEAP ((size_t)192 << 10)

/* Comes before the items. */
typedef union {
    size_t mapped; /* 0 on the heap */
    max_align_t alignment;
} head;

/* The file's blocks are claimed first, since a full disk would otherwise end the process at some later write. */
static head *map_file(size_t size) {
    int fd = open(hc_temporary_folder(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (fd < 0) return NULL;
    head *piece = posix_fallocate(fd, 0, (off_t)size) == 0 ? mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0)
                                                           : MAP_FAILED;
    close(fd);
    if (piece == MAP_FAILED) return NULL;
    piece->mapped = size;
    return piece;
}

void *hc_spill_allocate(size_t count, size_t item_size) {
    if (count > SIZE_MAX / 4 / item_size) return NULL;
    size_t size = sizeof(head) + count * item_size;
    head *piece = size > LARGEST_ON_HEAP ? map_file(size) : NULL;
    if (!piece) piece = calloc(1, size);
    return piece ? piece + 1 : NULL;
}

void hc_spill_free(void *items) {
    head *piece = items ? (head *)items - 1 : NULL;
    if (piece && piece->mapped) {
        munmap(piece, piece->mapped);
    } else {
        free(piece);
    }
}

void *hc_spill_grow(void *items, size_t count, size_t *capacity, size_t wanted, size_t item_size, bool *failed) {
    size_t grown = hc_max(hc_max(wanted, 16), *capacity * 2);
    void *larger = *failed || wanted < count ? NULL : hc_spill_allocate(grown, item_size);
    if (!larger) {
        *failed = true;
        return items;
    }
    if (items) memcpy(larger, items, count * item_size);
    hc_spill_free(items);
    *capacity = grown;
    return larger;
}
