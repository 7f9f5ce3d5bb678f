/* The top of the tree: the reciprocal sum, as a matrix product along each axis.
 * Each rank transforms the blocks it has, and only the modes are summed over the ranks. */
#ifndef ACE_TOP_H
#define ACE_TOP_H

#include "separable/spectrum.h"
#include "tree/tree.h"

typedef struct {
  ace_tree *tree;
  ace_spectrum spectrum;

  ace_set layers[3]; /* the coordinates at which this rank has blocks */
  size_t samples[3]; /* in those layers; along z rounded up to 16 */
  int *block;        /* [x layer][y layer][z layer], or -1 */

  /* Cosines and sines: [2 h + (0, 1)][x], [2 k + (0, 1)][y], [(0, 1)][l][z], and [z][(0, 1)][l] */
  void *wave[3], *wave_z_transposed;
  /* A tilt shifts the phase of h by y and z, and that of k by z. */
  double (*h_by_y)[2];
  void *h_by_z, *k_by_z;

  void *planes; /* [2 h + (0, 1)][y][z] */
  void *modes;  /* for each h, [(0, 1)][2 k + (0, 1)][(0, 1)][l] */
  void *scratch;
  size_t scratch_reals;
  double (*plane_virial)[6];
} ace_top;

/* After the tree's lists have changed. */
ace_status ace_top_connect(ace_top *top);
/* After that, or after the spectrum has taken a new cell. */
ace_status ace_top_set_tilt(ace_top *top);

/* Collective: from the moments of the top level to the modes. */
void ace_top_analyse(ace_top *top);
/* From the modes to local expansions: of the potential, or for component >= 0 of that virial. */
void ace_top_synthesise(ace_top *top, int component);
/* Adds this rank's share of moments * (virial kernel) * moments. */
void ace_top_virial(ace_top *top, double virial[6]);

#endif
