// crowd COUNT PROGRAM ARG...: starts COUNT sleeping processes, then becomes the program.
// Run it as the first process of a pid namespace, so that they all end with it.
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int main(int argc, char **argv) {
  if (argc < 3) return 2;
  for (int left = atoi(argv[1]); left > 0; left--) {
    pid_t child = fork();
    if (child < 0) return perror("fork"), 1;
    if (child == 0) {
      close(1), close(2);
      for (;;) pause();
    }
  }
  execvp(argv[2], argv + 2);
  return perror(argv[2]), 1;
}
