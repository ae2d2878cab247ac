#include "arguments.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "message.h"
#include "nearest.h"
#include "numbers.h"
#include "text.h"

/* What has not been parsed yet. */
typedef struct {
    char **next;
    char **end;
} words;

int usage_error(const command_spec *command, const char *format, ...) {
    char text[HC_MESSAGE_SIZE];
    FORMAT_INTO(text, format);
    say_error("%s; see '" PROGRAM " %s%s--help'", text, command ? command->name : "", command ? " " : "");
    return EXIT_USAGE;
}

const command_spec *find_command(const char *name) {
    nearest guess = {.typed = name, .typed_size = strlen(name)};
    for (const command_spec *command = COMMANDS; command->name; command++) {
        if (strcmp(command->name, name) == 0) return command;
        nearest_consider(&guess, command->name);
    }
    if (guess.best) {
        say_error("unknown command '%s'; did you mean '%s'?", name, guess.best);
    } else {
        (void)usage_error(NULL, "unknown command '%s'", name);
    }
    return NULL;
}

static bool allows(const invocation *call, option_id id) {
    return ((GLOBAL_OPTIONS | (call->command ? call->command->options : 0)) & ONLY(id)) != 0;
}

/* Of the options that are spelled as this one, the one that the command takes, or OPTION_COUNT. */
static option_id as_meant(const invocation *call, option_id spelled) {
    option_id id = spelled;
    while (id < OPTION_COUNT && !(allows(call, id) && strcmp(OPTIONS[id].name, OPTIONS[spelled].name) == 0)) id++;
    return id;
}

static int misplaced(const invocation *call, const char *dashes, const char *name, size_t size) {
    if (!call->command) return usage_error(NULL, "%s%.*s belongs after the command", dashes, (int)size, name);
    return usage_error(call->command, "%s does not take %s%.*s", call->command->name, dashes, (int)size, name);
}

static int check_number(invocation *call, option_id id, const char *text) {
    const option_spec *option = &OPTIONS[id];
    errno = 0;
    call->number[id] = strtoull(text, NULL, 10);
    if (!*text || text[strspn(text, DIGITS)] || call->number[id] < option->lowest)
        return usage_error(call->command, "--%s takes a whole number from %" PRIu64 ", not '%s'", option->name,
                           option->lowest, text);
    if (errno || call->number[id] > option->highest)
        return usage_error(call->command, "--%s can be %" PRIu64 " at most", option->name, option->highest);
    return 0;
}

static int check_choice(invocation *call, option_id id, const char *text) {
    const option_spec *option = &OPTIONS[id];
    for (size_t i = 0; option->choices[i]; i++) {
        call->number[id] = i;
        if (strcmp(option->choices[i], text) == 0) return 0;
    }
    char choices[CHOICES_SIZE];
    return usage_error(call->command, "--%s takes %s, not '%s'", option->name, join_choices(choices, option->choices),
                       text);
}

/* `attached` is a value in the option's own word, or NULL. */
static int take_option(invocation *call, option_id id, const char *attached, words *rest) {
    const option_spec *option = &OPTIONS[id];
    call->given |= ONLY(id);
    if (option->value == VALUE_NONE)
        return attached ? usage_error(call->command, "--%s takes no value", option->name) : 0;

    const char *text = attached;
    if (!text && rest->next < rest->end) text = *rest->next++;
    if (!text || (!*text && option->value != VALUE_NUMBER))
        return usage_error(call->command, "--%s needs a value, %s", option->name, option->value_name);
    if (option->once && call->text[id] && strcmp(call->text[id], text) != 0)
        return usage_error(call->command, "--%s can be given once; run the command for each file", option->name);
    call->text[id] = text;
    if (option->repeats && call->repeat_count == MOST_REPEATS)
        return usage_error(call->command, "--%s can be given %d times at most", option->name, MOST_REPEATS);
    if (option->repeats) call->repeats[call->repeat_count++] = text;
    if (option->value == VALUE_NUMBER) return check_number(call, id, text);
    return option->value == VALUE_CHOICE ? check_choice(call, id, text) : 0;
}

static int parse_long(invocation *call, const char *name, words *rest) {
    size_t size = strcspn(name, "=");
    nearest guess = {.typed = name, .typed_size = size};
    for (option_id id = 0; id < OPTION_COUNT; id++) {
        if (strlen(OPTIONS[id].name) == size && strncmp(OPTIONS[id].name, name, size) == 0) {
            option_id meant = as_meant(call, id);
            if (meant == OPTION_COUNT) return misplaced(call, "--", name, size);
            return take_option(call, meant, name[size] ? name + size + 1 : NULL, rest);
        }
        if (allows(call, id)) nearest_consider(&guess, OPTIONS[id].name);
    }
    if (!guess.best) return usage_error(call->command, "unknown option '--%.*s'", (int)size, name);
    say_error("unknown option '--%.*s'; did you mean '--%s'?", (int)size, name, guess.best);
    return EXIT_USAGE;
}

static int parse_letters(invocation *call, const char *letters, words *rest) {
    /* "-name x" would otherwise be read as "-n ame x". */
    for (option_id id = 0; id < OPTION_COUNT; id++) {
        if (strcmp(OPTIONS[id].name, letters) != 0) continue;
        say_error("unknown option '-%s'; did you mean '--%s'?", letters, letters);
        return EXIT_USAGE;
    }
    for (; *letters; letters++) {
        option_id id = 0;
        while (id < OPTION_COUNT && OPTIONS[id].letter != *letters) id++;
        if (id == OPTION_COUNT) return usage_error(call->command, "unknown option '-%c'", *letters);
        id = as_meant(call, id);
        if (id == OPTION_COUNT) return misplaced(call, "-", letters, 1);
        if (OPTIONS[id].value != VALUE_NONE) return take_option(call, id, letters[1] ? letters + 1 : NULL, rest);
        call->given |= ONLY(id);
    }
    return 0;
}

static const char *name_of_first(option_set set) { return OPTIONS[__builtin_ctzll(set)].name; }

static int check_together(const invocation *call) {
    const command_spec *command = call->command;
    for (option_id id = 0; id < OPTION_COUNT; id++) {
        if (!has(call, id)) continue;
        option_set clash = OPTIONS[id].excludes & call->given, missing = OPTIONS[id].needs & ~call->given;
        if (clash) return usage_error(command, "--%s cannot go with --%s", OPTIONS[id].name, name_of_first(clash));
        if (missing) return usage_error(command, "--%s needs --%s", OPTIONS[id].name, name_of_first(missing));
    }
    bool takes_regions = command->options & ONLY(OPT_REGION_FILE) && !has(call, OPT_DIRECTORY);
    if (has(call, OPT_ALL) && call->operand_count && !takes_regions)
        return usage_error(command, "--all cannot go with a name ('%s')", call->operands[0]);
    if (call->operand_count < command->fewest && !(call->given & command->instead))
        return usage_error(command, "%s needs %s", command->name, command->operand);
    if (call->operand_count > command->most)
        return usage_error(command, "'%s' is one operand too many for %s", call->operands[command->most],
                           command->name);
    return 0;
}

int parse_arguments(invocation *call, int argc, char **argv) {
    *call = (invocation){.operands = (const char *const *)argv};
    bool options_ended = false;
    for (words rest = {argv + 1, argv + argc}; rest.next < rest.end;) {
        char *word = *rest.next++;
        int status = 0;
        if (!options_ended && strcmp(word, "--") == 0) {
            options_ended = true;
        } else if (!options_ended && word[0] == '-' && word[1]) {
            status = word[1] == '-' ? parse_long(call, word + 2, &rest) : parse_letters(call, word + 1, &rest);
        } else if (call->command) {
            argv[call->operand_count++] = word;
        } else {
            call->command = find_command(word);
            if (!call->command) status = EXIT_USAGE;
        }
        if (status) return status;
    }
    if (has(call, OPT_HELP) || has(call, OPT_VERSION)) return 0;
    return call->command ? check_together(call) : usage_error(NULL, "no command given");
}
