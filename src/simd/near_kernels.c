/* One table of the near engine's kernels. The build defines ACE_ISA and ACE_PRECISION. */
#include "simd/near_pairs.h"
#include "simd/near_points.h"
#include "simd/prune.h"

#define UNITS_OF(name) [ACE_FORM_##name] = &name##_units,

const ace_simd_near NAME_FOR_ISA(ace_simd_near_) = {.cluster = W,
                                                    .run = RUN,
                                                    .units = {ACE_FORMS(UNITS_OF)},
                                                    .load_points = load_points,
                                                    .prune = prune,
                                                    .interact = interact,
                                                    .add_forces = add_forces,
                                                    .polynomial = polynomial_alone,
                                                    .radial = radial};
