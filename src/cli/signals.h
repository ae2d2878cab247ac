/* Ending tidily. A store needs no help, since it survives a kill at any moment; an output file does. */
#ifndef CLI_SIGNALS_H
#define CLI_SIGNALS_H

void install_signal_handlers(void);

/* The file to delete if a signal ends the program, or NULL. `path` must stay where it is. */
void delete_on_signal(const char *path);

#endif
