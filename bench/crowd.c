// crowd COUNT PROGRAM ARG...: starts COUNT sleeping processes, then runs the program and gives its status.
// They come in families of a parent and 99 children. Neighbours differ in their sets, and one in 20 wakes every second.
// Run it as the first process of a pid namespace, so that they all end with it. It adopts and reaps orphans.
#include <linux/capability.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { FAMILY = 100, KINDS = 20 };

static int in_child(void) {
  pid_t child = fork();
  if (child < 0) perror("fork"), exit(1);
  return child == 0;
}

static void lower_one_and_sleep(int kind, int ready) {
  struct __user_cap_header_struct header = {.version = _LINUX_CAPABILITY_VERSION_3};
  struct __user_cap_data_struct data[2];
  syscall(SYS_capget, &header, data);
  data[0].effective &= ~(1u << kind);
  syscall(SYS_capset, &header, data);
  close(1), close(2), close(ready);
  while (kind == 0) sleep(1);
  for (;;) pause();
}

int main(int argc, char **argv) {
  int ready[2];
  if (argc < 3 || pipe(ready) != 0) return 2;
  for (int families = atoi(argv[1]) / FAMILY; families > 0; families--) {
    if (!in_child()) continue;
    int member = 1;
    while (member < FAMILY && !in_child()) member++;
    lower_one_and_sleep(member % KINDS, ready[1]);
  }
  // The read ends when the last of them has closed the pipe.
  close(ready[1]);
  if (read(ready[0], &(char){0}, 1) != 0) return 1;
  close(ready[0]);
  pid_t program = fork();
  if (program < 0) return perror("fork"), 1;
  if (program == 0) return execvp(argv[2], argv + 2), perror(argv[2]), 1;
  int status;
  while (wait(&status) != program) continue;
  return WIFEXITED(status) ? WEXITSTATUS(status) : 1;
}
