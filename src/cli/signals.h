/* Ending tidily. A store needs no help, since it survives a kill at any moment; an output file does. */
#ifndef CLI_SIGNALS_H
#define CLI_SIGNALS_H

void install_signal_handlers(void);

/* The file to delete if a signal ends the program, or NULL. `path` must stay where it is. */
void delete_on_signal(const char *path);

#define MOST_DOOMED 512

/* Likewise up to so many more, until all of those are spared. */
void also_delete_on_signal(const char *path);
void spare_on_signal(void);

/* For a command that runs until it is told to end. Call the first before any thread starts; the second then waits for
 * SIGINT, SIGTERM or SIGHUP, or for the third. */
void hold_ending_signals(void);
void wait_for_ending(void);
void ask_for_ending(void);

#endif
