/* The command line, parsed and checked against the table. */
#ifndef CLI_ARGUMENTS_H
#define CLI_ARGUMENTS_H

#include "table.h"

#define EXIT_USAGE 2
#define MOST_REPEATS HC_COPIES_MAX

struct invocation {
    const command_spec *command; /* NULL only with --help or --version */
    const char *const *operands;
    size_t operand_count;
    option_set given;
    const char *text[OPTION_COUNT];    /* NULL unless given; of a repeated option, the last */
    uint64_t number[OPTION_COUNT];     /* 0 unless given */
    const char *repeats[MOST_REPEATS]; /* every value of the command's one option that may be repeated */
    size_t repeat_count;
};

static inline bool has(const invocation *call, option_id id) { return (call->given & ONLY(id)) != 0; }

/* Returns 0, or EXIT_USAGE after saying what is wrong. It gathers the operands at the start of `argv`. */
int parse_arguments(invocation *call, int argc, char **argv);

/* Returns NULL after saying that there is no such command. */
const command_spec *find_command(const char *name);

/* Says what is wrong and where the help is, and returns EXIT_USAGE. `command` may be NULL. */
int usage_error(const command_spec *command, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
