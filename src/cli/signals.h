/* Ending tidily. A store needs no help, since it survives a kill at any moment; an output file does. */
#ifndef CLI_SIGNALS_H
#define CLI_SIGNALS_H

void install_signal_handlers(void);

/* The file to delete if a signal ends the program, or NULL. `path` must stay where it is. */
void delete_on_signal(const char *path);

/* LMDB has no checksums, and trusts its file. With this, a fault in reading a file that is mapped from `path`, or from
 * under it, ends in a message and exit 1. Any other fault is a bug, and crashes as usual. */
void blame_faults_on(const char *path);

#endif
