/* The separable backend's models of cost and error, and the search that uses them. */
#pragma once

#include "separable/mesh.h"
#include "solver/solver.h"

/* The mesh is this backend's part of a choice. */
_Static_assert(sizeof(ace_mesh) <= sizeof((ace_choice){0}.parameters), "the mesh must fit");
static inline ace_mesh ace_mesh_of(const ace_choice *choice) {
  ace_mesh mesh;
  memcpy(&mesh, choice->parameters, sizeof mesh);
  return mesh;
}

/* The backend's `choose` and `estimate` */
double ace_mesh_choose(const ace_request *request, ace_choice *choice);
double ace_mesh_estimate(const ace_request *request, const ace_choice *choice);

/* The number of spacings across the system, along an axis of level 0. */
double ace_mesh_breadth(const ace_mesh *mesh, const ace_system *system, int axis);

/* These add to `work`: all but the reciprocal sum, and then that sum with its messages. */
void ace_count_tree(const ace_request *request, const ace_mesh *mesh, double g, ace_work *work);
void ace_count_reciprocal(const ace_request *request, const ace_mesh *mesh,
                          const ace_kernel *kernel, ace_work *work);

/* The spectrum of the long-range forces among these charges, placed at random. */
ace_force_spectrum ace_estimate_spectrum(const ace_density *density, ace_kernel kernel);
/* The RMS force error of a mesh's leaves and splines at this spacing. */
double ace_estimate_mesh(const ace_force_spectrum *spectrum, const ace_mesh *mesh, double spacing);
/* The PV that a grid with this spacing misses of a unit charge's own term, in the Gaussian split.
 */
double ace_estimate_self_virial(ace_kernel kernel, double spacing);
/* The tolerance at which quadratures and stencils add little to this error. */
double ace_estimate_tolerance(const ace_density *density, ace_kernel kernel, double error);
