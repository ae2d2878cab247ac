#include <stdlib.h>
#include <string.h>

#include "arguments.h"
#include "manual.h"
#include "text.h"

#define OPTION_COLUMNS 29

static void print_options(const char *title, option_set options) {
    if (options) printf("\n%s:\n", title);
    for (option_id id = 0; id < OPTION_COUNT; id++) {
        const option_spec *option = &OPTIONS[id];
        if (!(options & ONLY(id))) continue;
        int columns = option->letter ? printf("  -%c, ", option->letter) : printf("      ");
        columns += printf("--%s %s", option->name, option->value_name ? option->value_name : "");
        printf("%*s%s", OPTION_COLUMNS - columns, "", option->help);
        char choices[CHOICES_SIZE];
        if (option->choices) printf(": %s", join_choices(choices, option->choices));
        putchar('\n');
    }
}

/* Each line of `text` as a command line. `command` is what the lines leave out, or NULL. */
static void print_command_lines(const char *command, const char *text) {
    do {
        int size = (int)strcspn(text, "\n");
        fputs("  " PROGRAM, stdout);
        if (command) printf(" %s [OPTIONS]", command);
        printf("%s%.*s\n", size ? " " : "", size, text);
        text += size;
    } while (*text++);
}

static void print_overview(void) {
    puts(PROGRAM ": " SUMMARY "\n\nUsage:");
    print_command_lines("COMMAND", "[OPERANDS]");
    puts("\nCommands:");
    for (const command_spec *command = COMMANDS; command->name; command++)
        printf("  %-12s%s\n", command->name, command->summary);
}

void print_help(const command_spec *command) {
    if (command) {
        puts("Usage:");
        print_command_lines(command->name, command->usage);
        printf("\n%s\n", command->description);
        print_options("Options", command->options);
    } else {
        print_overview();
    }
    print_options("Options of every command", GLOBAL_OPTIONS);
    puts("\nExample:");
    print_command_lines(NULL, command ? command->example
                                      : "add-ref GRCh38.fa\nput HG01167.fa.gz\nget HG01167 > HG01167.fa\nhelp get");
}

int run_help(const invocation *call) {
    static void (*const forms[])(void) = {print_man_page, print_bash_completion, print_zsh_completion};
    if (has(call, OPT_AS)) {
        forms[call->number[OPT_AS]]();
        return EXIT_SUCCESS;
    }
    const command_spec *command = call->operand_count ? find_command(call->operands[0]) : NULL;
    if (call->operand_count && !command) return EXIT_USAGE;
    print_help(command);
    return EXIT_SUCCESS;
}
