/* compare A B LIMIT: fails unless the rows of two LAMMPS dumps differ by an RMS of LIMIT at most.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv) {
  FILE *file[2] = {argc == 4 ? fopen(argv[1], "r") : NULL, argc == 4 ? fopen(argv[2], "r") : NULL};
  char line[2][1024];
  double sum = 0, rows = -1;
  while (file[0] && file[1] && fgets(line[0], sizeof line[0], file[0])) {
    if (!fgets(line[1], sizeof line[1], file[1]))
      sum = NAN;
    for (char *at[2] = {line[0], line[1]}, *before = NULL; rows >= 0 && at[0] != before;) {
      before = at[0];
      sum += pow(strtod(at[0], &at[0]) - strtod(at[1], &at[1]), 2);
    }
    rows += rows >= 0 || strncmp(line[0], "ITEM: ATOMS", 11) == 0;
  }
  const double error =
      rows > 0 && !fgets(line[1], sizeof line[1], file[1]) ? sqrt(sum / rows) : NAN;
  const double limit = argc == 4 ? strtod(argv[3], NULL) : NAN;
  printf("%.3g, limit %.3g", error, limit);
  for (int n = 0; n < 2; n++)
    if (file[n])
      (void)fclose(file[n]);
  return error <= limit ? EXIT_SUCCESS : EXIT_FAILURE;
}
