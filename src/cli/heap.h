/* The program's settings for malloc(). */
#ifndef CLI_HEAP_H
#define CLI_HEAP_H

/* Call it before any work. Where the C library or the kernel has no such settings, it does nothing. */
void prepare_heap(void);
/* For a process that lives long and has many threads, each of which would keep a heap of its own. */
void share_heap(void);

#endif
