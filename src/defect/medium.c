#include "defect/medium.h"

#include "defect/slab.h"
#include "ewald/ewald.h"

/* Cholesky's method, which fails just if the tensor is not positive definite. */
static ace_status find_root(ace_context *context, ace_host *host) {
  const double *e = host->medium.epsilon;
  const double tensor[3][3] = {{e[0], e[3], e[4]}, {e[3], e[1], e[5]}, {e[4], e[5], e[2]}};
  for (int a = 0; a < 3; a++)
    for (int b = 0; b <= a; b++) {
      double rest = tensor[a][b];
      for (int c = 0; c < b; c++)
        rest -= host->root[a][c] * host->root[b][c];
      if (!isfinite(rest) || (a == b && !(rest > 1e-12 * fabs(tensor[a][a]))))
        return ACE_REFUSE(context,
                          "epsilon is %g %g %g %g %g %g; as xx yy zz xy xz yz it must be positive "
                          "definite",
                          e[0], e[1], e[2], e[3], e[4], e[5]);
      host->root[a][b] = a == b ? sqrt(rest) : rest / host->root[b][b];
    }
  return ACE_OK;
}

ace_status ace_host_read(ace_context *context, ace_kernel kernel, const ace_cell *cell,
                         const ace_medium *medium, ace_host *host) {
  *host = (ace_host){.kernel = kernel};
  if (kernel.is_dispersion)
    return ACE_FAIL(context, ACE_UNSUPPORTED,
                    "this call is for charges, and the plan for dispersion");
  ACE_TRY(ace_read_struct(context, "cell", cell, &host->cell, sizeof host->cell));
  ACE_TRY(ace_read_struct(context, "medium", medium, &host->medium, sizeof host->medium));
  ace_medium *m = &host->medium;
  const bool is_isotropic = m->epsilon[1] == m->epsilon[0] && m->epsilon[2] == m->epsilon[0] &&
                            m->epsilon[3] == 0 && m->epsilon[4] == 0 && m->epsilon[5] == 0;
  if (is_isotropic && m->epsilon[0] == 0)
    m->epsilon[0] = m->epsilon[1] = m->epsilon[2] = 1;
  ACE_TRY(find_root(context, host));
  if (ace_host_is_screened(host) && !is_isotropic)
    return ACE_FAIL(context, ACE_UNSUPPORTED, "Yukawa takes one epsilon, not three or six");
  if (!isfinite(m->strain + m->charge_at[0] + m->charge_at[1] + m->charge_at[2]))
    return ACE_REFUSE(context, "the strain and the charge's position must be finite");
  return ace_host_is_slab(host) ? ace_slab_check(context, host) : ACE_OK;
}

/* x -> root^-1 x turns the medium into vacuum, and the kernel into 1/(r sqrt(det epsilon)). */
static void to_vacuum(const ace_host *host, const double x[3], double out[3]) {
  for (int a = 0; a < 3; a++) {
    out[a] = x[a];
    for (int b = 0; b < a; b++)
      out[a] -= host->root[a][b] * out[b];
    out[a] /= host->root[a][a];
  }
}

/* The reference sum, with the charge first and some probes after it. */
static ace_status sum_in_vacuum(ace_pool *pool, const ace_host *host, size_t count,
                                const double (*offset)[3], double *potential) {
  enum { PROBES = 255 };
  const double charge[PROBES + 1] = {1};
  double position[PROBES + 1][3] = {{0}};
  /* The screening length stays what it was. */
  const ace_choice choice = {.kernel = ace_kernel_scaled(host->kernel, host->root[0][0]),
                             .has_short_range = true};
  ace_cell cell = {.size = sizeof cell};
  for (int a = 0; a < 3; a++) {
    to_vacuum(host, host->cell.vector[a], cell.vector[a]);
    cell.periodic[a] = host->cell.periodic[a];
  }
  ace_system system = {0};
  ace_fields fields = {0};
  for (size_t first = 0; first < count; first += PROBES) {
    const size_t some = count - first < PROBES ? count - first : PROBES;
    const ace_atoms atoms = {.count = some + 1, .position = position[0], .charge = charge};
    for (size_t n = 0; n < some; n++)
      to_vacuum(host, offset[first + n], position[n + 1]);
    ACE_TRY(ace_system_load(pool, &system, &cell, &atoms, ACE_ALL_ATOMS));
    ACE_TRY(ace_fields_reset(pool, &fields, system.channel[0], system.count, ACE_WANT_POTENTIAL));
    ACE_TRY(ace_ewald_add(pool->context, &choice, &system, &fields));
    for (size_t n = 0; n < some; n++)
      potential[first + n] =
          fields.potential[n + 1] / (host->root[0][0] * host->root[1][1] * host->root[2][2]);
  }
  return ACE_OK;
}

ace_status ace_host_potential(ace_context *context, const ace_host *host, size_t count,
                              const double (*offset)[3], double *potential) {
  ace_context alone = {.ranks = 1, .threads = 1};
  ACE_SCRATCH(pool, &alone);
  ace_status status = sum_in_vacuum(&pool, host, count, offset, potential);
  if (status == ACE_OK && ace_host_is_slab(host))
    status = ace_slab_add(&pool, host, count, offset, potential);
  return status == ACE_OK ? ACE_OK : ACE_FAIL(context, status, "%s", alone.message);
}
