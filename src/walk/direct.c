#include "walk/direct.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/aio_abi.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

/* O_DIRECT needs addresses and sizes aligned. A disk that wants more than this fails the request. */
#define ALIGNMENT ((size_t)4096)
/* Under a lower limit on open files, a batch might take the descriptors that other threads need. */
#define FEWEST_DESCRIPTORS 512

typedef struct {
    struct iocb blocks[HC_DIRECT_AT_ONCE];
    struct iocb *list[HC_DIRECT_AT_ONCE];
    size_t count;
} requests;

/* It asks for more than the file should have, so one that has grown is found out. */
static void add_request(requests *r, hc_direct_file *file, size_t index) {
    size_t capacity = (file->size / ALIGNMENT + 1) * ALIGNMENT;
    void *memory;
    int fd = open(file->path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK | O_DIRECT);
    if (fd < 0) return;
    if (posix_memalign(&memory, ALIGNMENT, capacity + HC_SLACK) != 0) {
        close(fd);
        return;
    }
    file->content = (hc_buffer){.data = memory, .capacity = capacity};
    r->blocks[r->count] = (struct iocb){.aio_data = index,
                                        .aio_lio_opcode = IOCB_CMD_PREAD,
                                        .aio_fildes = (uint32_t)fd,
                                        .aio_buf = (uintptr_t)memory,
                                        .aio_nbytes = capacity};
    r->list[r->count] = &r->blocks[r->count];
    r->count++;
}

/* Once it returns, the kernel writes to no buffer any more. */
static void await(hc_direct_reader *reader, hc_direct_file *files, long submitted) {
    struct io_event events[HC_DIRECT_AT_ONCE];
    while (submitted > 0) {
        long count = syscall(SYS_io_getevents, reader->context, submitted, submitted, events, NULL);
        if (count < 0 && errno == EINTR) continue;
        if (count < 0) {
            hc_direct_close(reader);
            return;
        }
        for (long i = 0; i < count; i++)
            if (events[i].res > 0) files[events[i].data].content.size = (size_t)events[i].res;
        submitted -= count;
    }
}

static bool set_up(hc_direct_reader *reader) {
    struct rlimit descriptors;
    return getrlimit(RLIMIT_NOFILE, &descriptors) == 0 && descriptors.rlim_cur >= FEWEST_DESCRIPTORS &&
           syscall(SYS_io_setup, (long)HC_DIRECT_AT_ONCE, &reader->context) == 0;
}

void hc_direct_read(hc_direct_reader *reader, hc_direct_file *files, size_t count) {
    if (!reader->context && !reader->refused) reader->refused = !set_up(reader);
    if (reader->refused) return;

    requests r = {.count = 0};
    for (size_t i = 0; i < count; i++) add_request(&r, &files[i], i);
    long submitted = r.count ? syscall(SYS_io_submit, reader->context, (long)r.count, r.list) : 0;
    /* The kernel holds the files that it is reading, and others may be short of descriptors. */
    for (size_t i = 0; i < r.count; i++) close((int)r.blocks[i].aio_fildes);
    await(reader, files, submitted);
    for (size_t i = 0; i < count; i++)
        if (files[i].content.size != files[i].size) hc_buffer_free(&files[i].content);
}

void hc_direct_close(hc_direct_reader *reader) {
    if (reader->context) (void)syscall(SYS_io_destroy, reader->context);
    *reader = (hc_direct_reader){.refused = true};
}
