/* What the library's tests share: checks, seeded systems, and answers from outside the library. */
#ifndef TEST_SUPPORT_H
#define TEST_SUPPORT_H

#include "ace_periodic.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PI 3.14159265358979323846
#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

/* Each prints a line. NaN fails. */
void check_below(double error, double limit, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void check(bool holds, const char *what);
/* The exit status. */
int verdict(void);

/* Words on the command line run only the cases whose call contains one of them. */
void select_cases(int argc, char **argv);
/* The first word, if it is a number: it then selects no case. */
int random_cases_wanted(int usual);
bool is_selected(const char *call);
#define CASE(call) (is_selected(#call) ? (call) : (void)0)

/* Values of ACE_PERIODIC_ISA: each set of kernels that this kind of processor may have. */
#ifdef __aarch64__
static const char *const instruction_sets[] = {"neon"};
#else
static const char *const instruction_sets[] = {"baseline", "avx2", "avx512"};
#endif

void seed(uint64_t value);
double uniform(double low, double high);

enum { MOST_ATOMS = 4096, MOST_TYPES = 12 };

typedef struct {
  ace_cell cell;
  size_t count;
  double x[MOST_ATOMS][3], q[MOST_ATOMS];
  int64_t id[MOST_ATOMS];
  size_t special_first[MOST_ATOMS + 1]; /* all zero without special pairs */
  int64_t special_id[4 * MOST_ATOMS];
  double special_weight[4 * MOST_ATOMS];
  int special_images;
  int types, type[MOST_ATOMS]; /* no types: the atoms are charges */
  double c6[MOST_TYPES * MOST_TYPES];
} sample;

typedef struct {
  size_t count;
  double force[MOST_ATOMS][3], potential[MOST_ATOMS], atom_virial[MOST_ATOMS][6];
  double energy, virial[6];
  ace_info info;
} answer;

/* Empties `s`. `boundary` is like "ppf". */
void box(sample *s, const char *boundary, double lx, double ly, double lz);
void add_atom(sample *s, double x, double y, double z, double q);
/* Charges around +-1 plus `offset`, in the given fraction of each edge, no two closer than `gap`
 * in any image. */
void scatter(sample *s, size_t count, double fraction, double offset, double gap);
/* The same in a cell of edge 300: a drop in its corner, then a vapour, some of it in close pairs.
 */
void drop_in_vapour(sample *s, const char *boundary, double tilt, size_t drop, size_t vapour);
/* Gives the atoms types at random, with a table of C6 near one. By hand it has either sign. */
typedef enum { GEOMETRIC, ARITHMETIC, BY_HAND, ONLY_CROSS_TERMS, KINDS_OF_TABLE } mixing;
void give_types(sample *s, int types, mixing rule);
/* x += strain[a][b] x_b, for the atoms and the cell. */
void deform(sample *s, int a, int b, double strain);
ace_atoms atoms_of(const sample *s);

/* These stop the test if the library fails. */
ace_plan *plan_for(ace_options options);
void evaluate(ace_plan *plan, const sample *s, answer *out);
void solve(ace_options options, const sample *s, answer *out);
/* By the Ewald backend, in whole mode. */
void solve_exactly(ace_options options, const sample *s, answer *out);

/* Adds a direct sum of exp(-kappa r) erfc(g r)/r, or for types of -C6/r^6, over all images within
 * `cutoff`. */
void add_direct_sum(const sample *s, double kappa, double g, double cutoff, answer *out);
/* The same for the short range that a plan in split mode left out of `out`. */
void add_short_range(ace_plan *plan, const sample *s, answer *out);

double force_error(const answer *a, const answer *b);
double virial_error(const answer *a, const answer *b);
/* Checks forces, energy and virial against what an accuracy promises. */
void check_close(const answer *got, const answer *exact, double accuracy, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

#endif
