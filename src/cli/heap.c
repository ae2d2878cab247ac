/* A region takes a few milliseconds, and in a virtual machine a page fault can take ten microseconds. So the heap
 * starts on huge pages, and memory that is freed is kept for the next sample instead of being faulted in again. */
#include "heap.h"

#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#define HUGE_PAGE ((uintptr_t)2 << 20)
#define FIRST_HEAP (16 << 20)
#define LATER_GROWTH (4 << 20)
#define LARGEST_ON_HEAP (16 << 20)
#define MOST_KEPT (64 << 20)

void prepare_heap(void) {
#if defined(M_TOP_PAD) && defined(MADV_HUGEPAGE) && !defined(HC_SANITIZED)
    (void)mallopt(M_MMAP_THRESHOLD, LARGEST_ON_HEAP);
    (void)mallopt(M_TRIM_THRESHOLD, MOST_KEPT);
    (void)mallopt(M_TOP_PAD, FIRST_HEAP);
    char *volatile whole = malloc(2 * HUGE_PAGE);
    (void)mallopt(M_TOP_PAD, LATER_GROWTH);
    char *end = sbrk(0), *start = whole + (HUGE_PAGE - (uintptr_t)whole % HUGE_PAGE);
    if (!whole || (uintptr_t)end - (uintptr_t)start > 2 * (uintptr_t)FIRST_HEAP)
        return; /* NOLINT(clang-analyzer-unix.Malloc) */
    (void)madvise(start, (size_t)(end - start) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    /* What lies before the first huge page stays taken, and is never touched. */
    static void *volatile taken;
    taken = realloc(whole, (size_t)(start - whole));
    (void)taken;
#endif
}

void share_heap(void) {
#if defined(M_ARENA_MAX) && !defined(HC_SANITIZED)
    (void)mallopt(M_ARENA_MAX, 1);
#endif
}
