#include "manual.h"

#include <stdio.h>
#include <string.h>

#include "table.h"
#include "text.h"

static void print_roff(const char *text, size_t size) {
    for (size_t i = 0; i < size; i++) {
        if ((i == 0 || text[i - 1] == '\n') && (text[i] == '.' || text[i] == '\'')) fputs("\\&", stdout);
        fputs(text[i] == '-' ? "\\-" : text[i] == '\'' ? "\\(aq" : (char[]){text[i], '\0'}, stdout);
    }
}

static void print_roff_line(const char *text) {
    print_roff(text, strlen(text));
    putchar('\n');
}

static void print_roff_commands(const char *command, const char *lines) {
    puts(".nf");
    do {
        size_t size = strcspn(lines, "\n");
        printf("\\fBhecate\\-store\\fR ");
        if (command) print_roff(command, strlen(command));
        if (command) fputs(" [OPTIONS] ", stdout);
        print_roff(lines, size);
        putchar('\n');
        lines += size;
    } while (*lines++);
    puts(".fi");
}

static void print_roff_options(option_set options) {
    for (option_id id = 0; id < OPTION_COUNT; id++) {
        const option_spec *option = &OPTIONS[id];
        char choices[CHOICES_SIZE];
        if (!(options & ONLY(id))) continue;
        fputs(".TP\n\\fB", stdout);
        if (option->letter) printf("\\-%c, ", option->letter);
        fputs("\\-\\-", stdout);
        print_roff(option->name, strlen(option->name));
        printf("\\fR \\fI%s\\fR\n", option->value_name ? option->value_name : "");
        print_roff(option->help, strlen(option->help));
        printf("%s%s\n", option->choices ? ": " : "", option->choices ? join_choices(choices, option->choices) : "");
    }
}

void print_man_page(void) {
    printf(".TH HECATE-STORE 1 \"\" \"" PROGRAM " %s\"\n.SH NAME\nhecate\\-store \\- " SUMMARY "\n.SH SYNOPSIS\n",
           hc_version());
    print_roff_commands("COMMAND", "[OPERANDS]");
    puts(".SH OPTIONS OF EVERY COMMAND");
    print_roff_options(GLOBAL_OPTIONS);
    puts(".SH COMMANDS");
    for (const command_spec *command = COMMANDS; command->name; command++) {
        fputs(".SS ", stdout);
        print_roff_line(command->name);
        print_roff_commands(command->name, command->usage);
        puts(".PP");
        print_roff_line(command->description);
        print_roff_options(command->options);
        puts(".PP\nExample:");
        print_roff_commands(NULL, command->example);
    }
    puts(".SH ENVIRONMENT\n.TP\n.B HECATE_STORE\nThe store, unless \\-\\-store is given.\n"
         ".TP\n.B HECATE_CPU\nSet to scalar, it selects the portable code, which gives the same bytes.\n"
         ".SH EXIT STATUS\n0 on success, 1 on failure, 2 on wrong usage.");
}

static void print_option_words(option_set options) {
    for (option_id id = 0; id < OPTION_COUNT; id++)
        if (options & ONLY(id)) printf(" --%s", OPTIONS[id].name);
}

/* Names come from ls a line at a time, and are never expanded. */
void print_bash_completion(void) {
    puts("_hecate_store() {\n"
         "    local word=${COMP_WORDS[COMP_CWORD]} command= words= names= store=() i name\n"
         "    for ((i = 1; i < COMP_CWORD; i++)); do\n"
         "        case ${COMP_WORDS[i]} in\n"
         "        --store) store=(--store \"${COMP_WORDS[++i]}\") ;;\n"
         "        -t | --threads) ((i++)) ;;\n"
         "        -*) ;;\n"
         "        *) command=${command:-${COMP_WORDS[i]}} ;;\n"
         "        esac\n    done\n    COMPREPLY=()\n"
         "    case ${COMP_WORDS[COMP_CWORD - 1]} in");
    for (const option_spec *option = OPTIONS; option < OPTIONS + OPTION_COUNT; option++) {
        if (option->value == VALUE_NONE) continue;
        printf("    --%s", option->name);
        if (option->letter) printf(" | -%c", option->letter);
        fputs(option->choices ? ") words='" : option == &OPTIONS[OPT_REF] ? ") names='yes" : ") return ;;\n", stdout);
        for (const char *const *choice = option->choices; choice && *choice; choice++) printf(" %s", *choice);
        if (option->choices || option == &OPTIONS[OPT_REF]) puts("' ;;");
    }
    fputs("    *) case $command:$word in\n        :-*) words='", stdout);
    print_option_words(GLOBAL_OPTIONS);
    fputs("' ;;\n        :* | help:[!-]* | help:) words='", stdout);
    for (const command_spec *command = COMMANDS; command->name; command++) printf(" %s", command->name);
    puts("' ;;");
    for (const command_spec *command = COMMANDS; command->name; command++) {
        printf("        %s:-*) words='", command->name);
        print_option_words(command->options | GLOBAL_OPTIONS);
        puts("' ;;");
        if (command->takes_names) printf("        %s:*) names=yes ;;\n", command->name);
    }
    puts("        esac ;;\n    esac\n"
         "    [[ $words ]] && mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$word\")\n"
         "    [[ $names ]] || return 0\n"
         "    while IFS=$'\\t' read -r name _; do\n"
         "        printf -v name %q \"$name\"\n"
         "        [[ $name == \"$word\"* ]] && COMPREPLY+=(\"$name\")\n"
         "    done < <(\"${COMP_WORDS[0]}\" \"${store[@]}\" ls 2>/dev/null)\n"
         "    return 0\n}\ncomplete -o default -F _hecate_store " PROGRAM);
}

static void print_zsh_quoted(const char *text) {
    for (; *text; text++) fputs(*text == '\'' ? "'\\''" : *text == ':' ? "\\:" : (char[]){*text, '\0'}, stdout);
}

static void print_zsh_options(option_set options) {
    for (option_id id = 0; id < OPTION_COUNT; id++) {
        const option_spec *option = &OPTIONS[id];
        if (!(options & ONLY(id))) continue;
        printf(option->letter ? " \\\n        {--%s,-%c}'[" : " \\\n        --%s'[", option->name, option->letter);
        print_zsh_quoted(option->help);
        putchar(']');
        if (option->value_name)
            printf(":%s:%s", option->value_name,
                   option->value == VALUE_PATH ? "_files"
                   : id == OPT_REF             ? "_hecate_names"
                                               : "");
        for (const char *const *choice = option->choices; choice && *choice; choice++)
            printf("%s%s%s", choice == option->choices ? "(" : " ", *choice, choice[1] ? "" : ")");
        putchar('\'');
    }
}

void print_zsh_completion(void) {
    fputs("#compdef " PROGRAM "\n\n_hecate_names() {\n"
          "    local store=${(Q)${opt_args[--store]:-$outer_store}}\n"
          "    local -a rows=(${(f)\"$(" PROGRAM " ${store:+--store=$store} ls 2>/dev/null)\"})\n"
          "    compadd -- \"${(@)rows%%$'\\t'*}\"\n}\n\n"
          "local curcontext=$curcontext state line outer_store\nlocal -A opt_args\n_arguments -C",
          stdout);
    print_zsh_options(GLOBAL_OPTIONS);
    puts(" \\\n        '1:command:->command' '*::operand:->operand' && return\nouter_store=${opt_args[--store]}\n"
         "if [[ $state == command ]]; then\n    local -a known=(");
    for (const command_spec *command = COMMANDS; command->name; command++) {
        printf("        '%s:", command->name);
        print_zsh_quoted(command->summary);
        puts("'");
    }
    puts("    )\n    _describe command known\n    return\nfi\ncase $words[1] in");
    for (const command_spec *command = COMMANDS; command->name; command++) {
        printf("%s)\n    _arguments", command->name);
        print_zsh_options(command->options | GLOBAL_OPTIONS);
        printf(" \\\n        '*:operand:%s' ;;\n", command->takes_names ? "_hecate_names" : "_files");
    }
    puts("esac");
}
