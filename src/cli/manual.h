/* The table of commands in other forms than help. */
#ifndef CLI_MANUAL_H
#define CLI_MANUAL_H

void print_man_page(void);
void print_bash_completion(void);
void print_zsh_completion(void);

#endif
