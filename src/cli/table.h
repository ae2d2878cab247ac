/* The commands and their options. Parsing, help, the man page and completion all come from here. A new command is a
 * file and a row. */
#ifndef CLI_TABLE_H
#define CLI_TABLE_H

#include "hecate.h"

#define PROGRAM "hecate-store"
#define SUMMARY "a lossless archive for collections of genomes"
#define DEFAULT_STORE "hecate.store"
#define DEFAULT_ADDRESS "127.0.0.1:8080"
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* In the order that help lists them. Two may share a name and a letter if no command has both. */
typedef enum {
    OPT_REF,
    OPT_NO_REF,
    OPT_NAME,
    OPT_NAME_BY,
    OPT_FROM,
    OPT_COPY,
    OPT_SHOW_SHEET,
    OPT_SPLIT_RECORDS,
    OPT_LEVEL,
    OPT_CODEC,
    OPT_REPLACE,
    OPT_ALLOW_EMPTY,
    OPT_NO_VERIFY,
    OPT_PARITY,
    OPT_ALL,
    OPT_OUTPUT,
    OPT_DIRECTORY,
    OPT_SUFFIX,
    OPT_AS_PUT,
    OPT_FORCE,
    OPT_REGION_FILE,
    OPT_BED,
    OPT_FASTQ,
    OPT_WIDTH,
    OPT_REVERSE,
    OPT_WINDOW,
    OPT_PRICE,
    OPT_COPIES,
    OPT_FOREGROUND,
    OPT_LISTEN,
    OPT_ORIGIN,
    OPT_AS,
    OPT_JSON,
    OPT_FILE,
    OPT_REPACK,
    OPT_DROP_CACHE,
    OPT_STORE,
    OPT_THREADS,
    OPT_QUIET,
    OPT_HELP,
    OPT_VERSION,
    OPTION_COUNT
} option_id;

typedef uint64_t option_set;

#define ONLY(id) ((option_set)1 << (id))
#define GLOBAL_OPTIONS (ONLY(OPT_STORE) | ONLY(OPT_THREADS) | ONLY(OPT_QUIET) | ONLY(OPT_HELP) | ONLY(OPT_VERSION))

typedef enum { VALUE_NONE = 0, VALUE_TEXT, VALUE_PATH, VALUE_NUMBER, VALUE_CHOICE } value_kind;

typedef struct {
    const char *name; /* after "--" */
    const char *help;
    const char *value_name;
    const char *const *choices; /* ends with NULL; an option's number is the index of its choice */
    uint64_t lowest, highest;   /* of a number */
    option_set excludes;        /* stated on one side only */
    option_set needs;
    value_kind value;
    char letter;  /* after "-", or 0 */
    bool once;    /* it names an input, which a second use would drop */
    bool repeats; /* every value counts; a command has one such option at most */
} option_spec;

typedef struct invocation invocation;

#define ANY_NUMBER SIZE_MAX

typedef struct {
    const char *name;
    int (*run)(const invocation *call); /* returns the exit status */
    const char *summary;
    const char *usage; /* what follows the name; a line for each form */
    const char *description;
    const char *example; /* what follows the program's name; a line for each */
    const char *operand; /* what is missing when there are too few */
    size_t fewest, most; /* operands */
    option_set instead;  /* with one of these, it needs no operand */
    option_set options;  /* besides the global ones */
    bool takes_names;    /* its operands are stored names, for completion */
} command_spec;

extern const option_spec OPTIONS[OPTION_COUNT];
extern const command_spec COMMANDS[];   /* ends with a row that has no name */
extern const char *const LEVEL_NAMES[]; /* by hc_level */

int run_add_ref(const invocation *call);
int run_put(const invocation *call);
int run_get(const invocation *call);
int run_ls(const invocation *call);
int run_info(const invocation *call);
int run_verify(const invocation *call);
int run_rm(const invocation *call);
int run_mv(const invocation *call);
int run_compact(const invocation *call);
int run_export(const invocation *call);
int run_import(const invocation *call);
int run_repair(const invocation *call);
int run_compress(const invocation *call);
int run_decompress(const invocation *call);
int run_mount(const invocation *call);
int run_serve(const invocation *call);
int run_locus(const invocation *call);
int run_variants(const invocation *call);
int run_profile(const invocation *call);
int run_report(const invocation *call);
int run_digest(const invocation *call);
int run_sketch(const invocation *call);
int run_help(const invocation *call);

/* For `command`, or with NULL for the program. */
void print_help(const command_spec *command);

#endif
