/* LMDB trusts its file: a damaged page can crash it, and a damaged list of free pages makes it write over data. These
 * checks read the file's structure, as LMDB 0.9 lays it out, before LMDB does. Each returns 0, an errno value, or
 * MDB_CORRUPTED. */
#ifndef REFSTORE_PAGES_H
#define REFSTORE_PAGES_H

#include "base/buffer.h"

/* Zeroed but for the descriptor, it is ready. */
typedef struct {
    int fd;
    uint64_t transaction; /* whose tree the rest describes */
    uint64_t root;
    size_t depth;
    uint64_t page_count;
    uint64_t file_size;
    size_t page_size;
    hc_buffer path; /* the sound pages last read, one for each depth */
    hc_buffer used; /* a bit for each page, while all are checked */
} hc_pages;

/* Before LMDB opens the file. An empty one passes. */
int hc_pages_check_roots(hc_pages *pages);

/* The pages that a search for `key` reads in a transaction that is open. EAGAIN if a writer has since replaced that
 * transaction's root. */
int hc_pages_check_search(hc_pages *pages, uint64_t transaction, hc_bytes key);

/* All that a writer may touch. It reads a page for every eighty rows or so, and no large value. */
int hc_pages_check_all(hc_pages *pages, uint64_t transaction);

void hc_pages_free(hc_pages *pages);

#endif
