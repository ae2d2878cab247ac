#include "lists/lines.h"

#include <string.h>

#include "lists/encoding.h"
#include "message.h"
#include "scratch.h"

bool lines_read(lines *list, const char *path) {
    *list = (lines){.text = read_list_text(path)};
    if (!list->text) return false;
    size_t most = 1;
    for (const char *at = list->text; *at; at++) most += *at == '\n' || *at == '\r';
    list->at = scratch_allocate(most, sizeof *list->at);
    if (!list->at) {
        say_out_of_memory();
        return false;
    }
    char *rest = NULL;
    for (char *line = strtok_r(list->text, LINE_ENDS, &rest); line; line = strtok_r(NULL, LINE_ENDS, &rest)) {
        line += mark_size(line);
        if (line[strspn(line, " \t")]) list->at[list->count++] = line;
    }
    return true;
}

void lines_free(lines *list) {
    scratch_free(list->at);
    scratch_free(list->text);
}
