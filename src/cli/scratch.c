#include "scratch.h"

#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define LARGEST_ON_HEAP ((size_t)1 << 20)

/* Comes before each piece. */
typedef union {
    size_t mapped; /* 0 on the heap */
    max_align_t alignment;
} head;

const char *temporary_folder(void) {
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

/* The file's blocks are claimed first, since a full disk would otherwise end the program at some later write. */
static head *map_file(size_t size) {
    int descriptor = open(temporary_folder(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
    if (descriptor < 0) return NULL;
    head *piece = posix_fallocate(descriptor, 0, (off_t)size) == 0
                      ? mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0)
                      : MAP_FAILED;
    close(descriptor);
    if (piece == MAP_FAILED) return NULL;
    piece->mapped = size;
    return piece;
}

void *scratch_allocate(size_t count, size_t item_size) {
    if (count > (SIZE_MAX / 2 - sizeof(head)) / item_size) return NULL;
    size_t size = sizeof(head) + count * item_size;
    head *piece = size > LARGEST_ON_HEAP ? map_file(size) : NULL;
    if (!piece) piece = calloc(1, size);
    return piece ? piece + 1 : NULL;
}

void *scratch_enlarge(void *room, size_t used, size_t capacity) {
    void *larger = scratch_allocate(capacity, 1);
    if (!larger) return NULL;
    if (used) memcpy(larger, room, used);
    scratch_free(room);
    return larger;
}

void scratch_free(void *room) {
    head *piece = room ? (head *)room - 1 : NULL;
    if (piece && piece->mapped) {
        munmap(piece, piece->mapped);
    } else {
        free(piece);
    }
}
