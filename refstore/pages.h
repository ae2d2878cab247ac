/* The table's file, as LMDB 0.9 lays it out. LMDB trusts it: a damaged page can crash it, and a damaged list of free
 * pages makes it write over data. So reading is done here, and all is checked here before LMDB writes. Each function
 * returns 0, an errno value, or MDB_CORRUPTED. */
#ifndef REFSTORE_PAGES_H
#define REFSTORE_PAGES_H

#include "base/buffer.h"

#define HC_MAX_KEY_SIZE 511
#define HC_PAGE_SIZE 4096
/* Release 0.1 took the kernel's size of page, which LMDB caps at this. */
#define HC_LARGEST_PAGE ((size_t)32 << 10)
#define HC_PAGE_HEADER_SIZE 16
/* The longest value, as LMDB sees it: four pages, the first with a header. */
#define HC_LONGEST_ROW (4 * HC_PAGE_SIZE - HC_PAGE_HEADER_SIZE)
#define HC_SMALLEST_MAP ((size_t)1 << 20)
#define HC_ROOT_SIZE 152

/* A row in a page, at an even offset. Its key follows, and then its value or the number of that one's first page. */
typedef struct {
    uint32_t size;  /* of the value; with `flags`, a branch's child */
    uint16_t flags; /* 1 if the value is in pages of its own */
    uint16_t key_size;
} hc_page_node;

/* Zeroed but for the descriptor, it is ready. */
typedef struct {
    int fd;
    bool alone; /* nobody else writes, and its own writer calls hc_pages_forget() after each commit */
    bool read;  /* the search in hand has gone to the file */
    uint8_t roots[2][HC_ROOT_SIZE]; /* as they were when the rest was taken from the newer */
    uint64_t transaction;
    uint64_t root;
    size_t depth;
    uint64_t page_count;
    uint64_t file_size;
    size_t page_size;
    hc_buffer path; /* the sound pages last read, one for each depth */
    hc_buffer used; /* a bit for each page, while all are checked */
} hc_pages;

typedef struct {
    size_t key_size, value_size; /* a value that is too long to be ours is not copied */
    uint8_t key[HC_MAX_KEY_SIZE];
    uint8_t value[HC_LONGEST_ROW];
} hc_found;

/* Makes an empty file into an empty table with pages of HC_PAGE_SIZE. Left to itself LMDB would take the kernel's
 * size, and on larger pages values of ours would waste half the file. */
int hc_pages_create(int fd);

int hc_pages_check_roots(hc_pages *pages);

/* These two are for a file that cannot be opened. The rows of the table by the newest root that is left, or 0. */
uint64_t hc_pages_rows(int fd);
/* Whether a large value follows the page's header. */
bool hc_page_starts_value(const uint8_t *page);

/* The number of the last commit that is in the file now. */
int hc_pages_newest(hc_pages *pages, uint64_t *transaction);

/* Copies the first row whose key is not below `key`, as of the last commit. MDB_NOTFOUND if there is none, and EAGAIN
 * if a writer got in the way. */
int hc_pages_search(hc_pages *pages, hc_bytes key, hc_found *found);

/* All that a writer may touch. It reads a page for every eighty rows or so, and no large value. */
int hc_pages_check_all(hc_pages *pages);

/* Makes the next search read everything afresh. */
void hc_pages_forget(hc_pages *pages);
void hc_pages_free(hc_pages *pages);

#endif
