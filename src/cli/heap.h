/* The program's settings for malloc(). */
#ifndef CLI_HEAP_H
#define CLI_HEAP_H

/* Call it before any work. Where the C library or the kernel has no such settings, it does nothing. */
void prepare_heap(void);

#endif
