#include "walk/fetcher.h"

#include <fcntl.h>
#include <unistd.h>

#include "base/files.h"

/* One file of so many shows whether they have to come from the disk. */
#define PROBED_EVERY 16
/* A cache loses a collection in patches, and a cold file that is taken for warm costs far more than the reverse. */
#define COLD_SPELL (8 * PROBED_EVERY)
/* The kernel cuts a longer request short, and reads ahead by itself once a file is being read. */
#define ADVISED_AT_ONCE ((uint64_t)1 << 20)
#define MOST_ADVISED ((uint64_t)16 << 20)
/* Up to this size a request costs more than its bytes do, so files are read many at a time, and held. */
#define LARGEST_HELD ((uint64_t)256 << 10)
#define HELD_AT_ONCE ((uint64_t)4 << 20)
/* Fewer files do not repay setting that up. */
#define FEWEST_HELD 64

static int open_quietly(const hc_member *member) { return open(member->input.path, O_RDONLY | O_CLOEXEC | O_NONBLOCK); }

static void probe(hc_fetcher *f, const hc_member *member) {
    int fd = open_quietly(member);
    if (fd < 0) return;
    hc_warmth warmth = hc_warmth_at(fd, member->size / 2);
    f->unknown = warmth == HC_WARMTH_UNKNOWN;
    if (warmth == HC_COLD) f->cold_for = COLD_SPELL;
    close(fd);
}

/* Of a large file only the start, since the kernel's own reading ahead is the cheaper. */
static void advise(const hc_member *member) {
    int fd = open_quietly(member);
    if (fd < 0) return;
    uint64_t end = member->size <= MOST_ADVISED ? member->size : ADVISED_AT_ONCE;
    for (uint64_t at = 0; at < end; at += ADVISED_AT_ONCE)
        (void)posix_fadvise(fd, (off_t)at, (off_t)ADVISED_AT_ONCE, POSIX_FADV_WILLNEED);
    close(fd);
}

static void read_waiting(hc_fetcher *f) {
    hc_direct_file files[HC_DIRECT_AT_ONCE];
    for (size_t i = 0; i < f->count; i++)
        files[i] = (hc_direct_file){f->waiting[i]->input.path, f->waiting[i]->size, {0}};
    hc_direct_read(&f->reader, files, f->count);
    for (size_t i = 0; i < f->count; i++) {
        hc_member *member = f->waiting[i];
        if (!files[i].content.data) {
            advise(member);
            continue;
        }
        member->held = files[i].content;
        member->fetched = true;
        hc_input_from_bytes(&member->input, &member->held);
    }
}

static hc_status pass_waiting(hc_fetcher *f, hc_status status, hc_error *error) {
    if (status == HC_OK && f->count) read_waiting(f);
    for (size_t i = 0; i < f->count; i++) {
        if (status == HC_OK) {
            status = f->next->take(f->next->user, f->waiting[i], error);
        } else {
            hc_member_free(f->waiting[i]);
        }
    }
    f->count = f->size = 0;
    return status;
}

static hc_status let_wait(hc_fetcher *f, hc_member *member, hc_error *error) {
    f->waiting[f->count++] = member;
    f->size += member->size;
    return f->count == HC_DIRECT_AT_ONCE || f->size >= HELD_AT_ONCE ? pass_waiting(f, HC_OK, error) : HC_OK;
}

/* Counts the file, and guesses from the latest probes whether it has to come from the disk. */
static bool guess_cold(hc_fetcher *f, const hc_member *member) {
    if (f->files++ % PROBED_EVERY == 0) probe(f, member);
    if (!f->cold_for) return false;
    f->cold_for--;
    return true;
}

static hc_status take(void *user, hc_member *member, hc_error *error) {
    hc_fetcher *f = user;
    bool is_file = member->kind == HC_MEMBER_FILE && member->size && !member->input.read;
    bool cold = is_file && guess_cold(f, member);
    if (cold && member->size <= LARGEST_HELD && f->files > FEWEST_HELD) return let_wait(f, member, error);
    hc_status status = pass_waiting(f, HC_OK, error);
    if (status != HC_OK) {
        hc_member_free(member);
        return status;
    }
    if (cold || (is_file && f->unknown)) advise(member);
    member->cold = cold;
    return f->next->take(f->next->user, member, error);
}

hc_taker hc_fetcher_taker(hc_fetcher *fetcher) { return (hc_taker){take, fetcher}; }

hc_status hc_fetcher_finish(hc_fetcher *fetcher, hc_status status, hc_error *error) {
    status = pass_waiting(fetcher, status, error);
    /* Closing the reader is slow, so the taker is told that it can store the last files meanwhile. */
    if (status == HC_OK && fetcher->reader.context)
        status = hc_member_pass(fetcher->next, &(hc_member){.kind = HC_MEMBER_END}, error);
    hc_direct_close(&fetcher->reader);
    return status;
}
